# Certifies a firm's container. From the project's root:
#
#   mkdir -p certification
#   FIRM_IMAGE=my-client docker compose -f docker/compose.certify.yaml \
#     run --build --rm --user "$(id -u)" --volume "$PWD/certification:/data" certify
#
# The exit code is the verdict, and the reports are in ./certification. docs/certification.md has the rest.

x-oxsim: &oxsim
  build:
    context: ..
    dockerfile: docker/Dockerfile
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-api: &api
  OXSIM_URL: http://venue:8080
  # No port is published and the network is internal, so only these three containers can use it.
  OXSIM_TOKEN: &token ${OXSIM_TOKEN:-certification}

services:
  venue:
    <<: *oxsim
    command: [serve]
    environment:
      OXSIM_HTTP__TOKEN: *token

  # Your client. It logs on to venue:9878, and does what the API's tasks say.
  firm:
    image: ${FIRM_IMAGE:?name your client's image}
    environment:
      <<: *api
      OXSIM_CONNECT: venue:9878
      COMP_ID: ${COMP_ID:-FIRM1}
    depends_on:
      venue: { condition: service_healthy }

  certify:
    <<: *oxsim
    command: [certify, "${COMP_ID:-FIRM1}", --plan, "${PLAN:-connectivity}", --out, /data]
    environment: *api
    depends_on:
      venue: { condition: service_healthy }
      firm: { condition: service_started }
    # The image's check asks a venue, which this is not.
    healthcheck: { disable: true }

networks:
  default:
    internal: true
