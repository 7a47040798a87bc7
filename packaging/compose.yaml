# The development cluster, in one container. It needs the tarball from `mvn package`.
services:
  needletail:
    build: .
    command: [dev, --listen, 0.0.0.0]
    init: true
    environment:
      NEEDLETAIL_KEY: "${NEEDLETAIL_KEY:?set NEEDLETAIL_KEY to a key of your own}"
    ports:
      - "127.0.0.1:8080:8080"
    volumes:
      - data:/data
    stop_grace_period: 60s

volumes:
  data:
