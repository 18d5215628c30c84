# From the project's root: docker compose -f docker/compose.yaml up --build
# docs/docker.md explains each part.

x-oxsim: &oxsim
  build:
    context: ..
    dockerfile: docker/Dockerfile
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: { max-size: 10m, max-file: "3" }

x-client: &client
  <<: *oxsim
  depends_on:
    venue: { condition: service_healthy }
  # The image's check asks a venue, which these are not.
  healthcheck: { disable: true }

services:
  venue:
    <<: *oxsim
    command: [serve]
    environment:
      # Multicast reaches the other containers on this network, and no router passes it on.
      OXSIM_FEED__INTERFACE: eth0
      OXSIM_FEED__TTL: "1"
      # Taken from your shell. If it is unset there, the venue makes a token and prints it.
      OXSIM_HTTP__TOKEN:
    ports:
      - "127.0.0.1:9878:9878"  # FIX
      - "127.0.0.1:8080:8080"  # HTTP API and console
      - "127.0.0.1:9880:9880"  # the feed over TCP
    volumes:
      - data:/data

  # Joins the multicast groups, as a firm's feed handler would, and prints one class.
  feed:
    <<: *client
    command: [feed, --interface, eth0, --retransmit, "venue:9881", --symbol, XYZ]

  # Buys and sells an option over FIX, in turn.
  trader:
    <<: *client
    environment:
      OXSIM_CONNECT: venue:9878
    entrypoint: [sh, -c]
    command:
      - |
        while true; do
          oxsim send buy 5 XYZ --call 50 --comp-id TRADER; sleep 10
          oxsim send sell 5 XYZ --call 50 --comp-id TRADER; sleep 10
        done

volumes:
  data:
