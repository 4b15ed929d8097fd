# The example shop's checkout: pit test-merchant --profile examples/shop/profile.yaml
# yaml-language-server: $schema=../../schemas/shop-profile.schema.json
checkout:
  - goto: http://127.0.0.1:3000/
  - fill: input[name=card]
    value: "{card}"
  - fill: input[name=expiry]
    value: "{month}/{shortYear}"
  - click: button:has-text("Pay")

success: "#paid"
failure: "#failed"
