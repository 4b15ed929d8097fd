services:
  pit:
    build: .
    ports:
      - 127.0.0.1:9080:9080
      - 127.0.0.1:9443:9443
    environment:
      # Other containers call http://pit:9080, and the browser on the host is sent here.
      PIT_PUBLIC_URL: ${PIT_PUBLIC_URL:-http://127.0.0.1:9080}
      PIT_TLS_NAMES: pit
      PIT_TOKEN: ${PIT_TOKEN:-}
      # An RReq may go back to the container that sent its AReq. For a 3DS Server on the host, set host.docker.internal.
      PIT_ALLOW_CALLBACKS: ${PIT_ALLOW_CALLBACKS:-}
    extra_hosts:
      - host.docker.internal:host-gateway
    volumes:
      - data:/data
      - certs:/certs

  # Stands for your merchant's container: docker compose run --rm merchant
  # It fetches the roots when it starts, so it never sees the simulator's keys.
  merchant:
    profiles: [example]
    image: curlimages/curl
    depends_on:
      pit:
        condition: service_healthy
    command: [--fail, --silent, --show-error, "http://pit:9080/certs/signing-roots.pem"]

volumes:
  data:
  certs:
