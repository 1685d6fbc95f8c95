# LocalStack in Docker. `npm run localstack` needs no Docker, and is the way that is tested.
#
# docker compose up --wait
# AWS_ENDPOINT_URL=http://127.0.0.1:4566 npm run deploy:emulator
services:
  localstack:
    # The last release that needs no token.
    image: localstack/localstack:4.14.0
    ports:
      - '127.0.0.1:4566:4566'
    environment:
      DISABLE_EVENTS: '1'
      # Runs the functions on this machine's processor, whichever one the stack asks for.
      LAMBDA_IGNORE_ARCHITECTURE: '1'
    volumes:
      # LocalStack runs each function in a container of its own.
      - /var/run/docker.sock:/var/run/docker.sock
