const envelope = (id, xml) =>
  `<?xml version="1.0" encoding="UTF-8"?><ThreeDSecure><Message id="${id}">${xml}</Message></ThreeDSecure>`;
const MERCHANT = "<acqBIN>411111</acqBIN><merID>bench-merchant</merID>";

export const vereq = (id, pan = "4012001037141112") =>
  envelope(
    id,
    `<VEReq><version>1.0.2</version><pan>${pan}</pan><Merchant>${MERCHANT}<password>12345678</password></Merchant><Browser><deviceCategory>0</deviceCategory><accept>text/html</accept><userAgent>Mozilla/5.0</userAgent></Browser></VEReq>`,
  );

export const veres = (id) =>
  envelope(
    id,
    "<VERes><version>1.0.2</version><CH><enrolled>Y</enrolled><acctID>0123456789abcdef01234567</acctID></CH><url>http://127.0.0.1/PIT/ACS</url><protocol>ThreeDSecure</protocol></VERes>",
  );

export function pareq(id, acctID, xid) {
  const date = new Date().toISOString().slice(0, 19).replaceAll("-", "").replace("T", " ");
  return envelope(
    id,
    `<PAReq><version>1.0.2</version><Merchant>${MERCHANT}<name>Bench</name><country>840</country><url>https://shop.example/</url></Merchant><Purchase><xid>${xid}</xid><date>${date}</date><amount>$12.50</amount><purchAmount>1250</purchAmount><currency>840</currency><exponent>2</exponent></Purchase><CH><acctID>${acctID}</acctID><expiry>4912</expiry></CH></PAReq>`,
  );
}
