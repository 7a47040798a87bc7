# Made from the tarball, so run `mvn package` first. Then: docker build -t needletail packaging
FROM debian:12-slim
ADD target/needletail-*.tar.gz /opt/
RUN ln -s /opt/needletail-*/bin/needletail /usr/local/bin/needletail \
 && useradd --system --user-group --home-dir /data needletail \
 && install -d -o needletail -g needletail /data
ENV LANG=C.UTF-8
USER needletail
WORKDIR /data
VOLUME /data
EXPOSE 8080 8082
ENTRYPOINT ["needletail"]
CMD ["start", "/data/store", "--listen", "0.0.0.0"]
