package org.needletail.transport.tls;

import static java.util.Objects.requireNonNull;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.NotSslRecordException;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import java.io.IOException;
import java.nio.file.Path;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.Section;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** How one end of a connection proves itself, and whom it trusts. BoringSSL does the work where it loads. */
public final class Tls {
    private static final Logger LOG = LoggerFactory.getLogger(Tls.class);
    private static final String CERT_FILE = "cert_file";
    private static final String KEY_FILE = "key_file";
    private static final String NEWEST = "TLSv1.3";

    private final Supplier<Contexts> source;
    private volatile Contexts contexts;

    private record Contexts(SslContext answering, @Nullable SslContext calling) {}

    private Tls(Supplier<Contexts> source) {
        this.source = source;
        contexts = source.get();
    }

    /** Reads the files again, for the connections to come. If it throws, nothing has changed. */
    public void reload() {
        contexts = source.get();
    }

    /** For a server that anyone may call, from Swift's {@code cert_file} and {@code key_file}. Empty without them. */
    public static Optional<Tls> forClients(Section conf) {
        if (conf.text(CERT_FILE, "").isEmpty()) {
            if (!conf.text(KEY_FILE, "").isEmpty()) {
                throw conf.problem(KEY_FILE, "is set without cert_file; set both for TLS, or neither");
            }
            return Optional.empty();
        }
        return Optional.of(new Tls(() -> {
            List<X509Certificate> chain = read(conf, CERT_FILE, Pem::certificates);
            return new Contexts(
                    build(
                            conf,
                            SslContextBuilder.forServer(keyFor(conf, chain), chain)
                                    .protocols(NEWEST, "TLSv1.2")),
                    null);
        }));
    }

    /** For nodes, which answer and call only those whom the authority in {@code ca_file} has certified. */
    public static Tls betweenNodes(Section conf) {
        return new Tls(() -> contextsOfNode(conf));
    }

    private static Contexts contextsOfNode(Section conf) {
        List<X509Certificate> trusted = read(conf, "ca_file", Pem::certificates);
        List<X509Certificate> chain = read(conf, CERT_FILE, Pem::certificates);
        PrivateKey key = keyFor(conf, chain);
        var answering = SslContextBuilder.forServer(key, chain).clientAuth(ClientAuth.REQUIRE);
        var calling = SslContextBuilder.forClient().keyManager(key, chain).endpointIdentificationAlgorithm("HTTPS");
        return new Contexts(
                build(conf, answering.trustManager(trusted).protocols(NEWEST)),
                build(conf, calling.trustManager(trusted).protocols(NEWEST)));
    }

    private static PrivateKey keyFor(Section conf, List<X509Certificate> chain) {
        var identity = new Identity(chain.getFirst(), read(conf, KEY_FILE, Pem::privateKey));
        if (!identity.isPair()) {
            throw conf.problem(KEY_FILE, "is not the key of the first certificate in cert_file; name the one that is");
        }
        Instant expiry = identity.certificate().getNotAfter().toInstant();
        if (expiry.isBefore(Instant.now().plus(Duration.ofDays(14)))) {
            LOG.warn("{} is valid only until {}; replace it, and send SIGHUP", conf.path(CERT_FILE, ""), expiry);
        }
        return identity.key();
    }

    private static <T> T read(Section conf, String key, PemReader<T> reader) {
        Path file = conf.path(key, conf.require(key));
        try {
            return reader.read(file);
        } catch (IOException e) {
            throw conf.problem(key, "names " + file + ", which " + e.getMessage() + "; mend the file or the setting");
        }
    }

    private static SslContext build(Section conf, SslContextBuilder builder) {
        try {
            return builder.build();
        } catch (SSLException e) {
            throw conf.problem(CERT_FILE, "cannot be used (" + e.getMessage() + "); use an RSA or ECDSA certificate");
        }
    }

    /** Encrypts an accepted connection. Its other handlers are added after this. */
    public void answer(Channel channel, Duration timeout) {
        install(channel, contexts.answering.newHandler(channel.alloc()), timeout);
    }

    /** Encrypts a connection that is about to be made. Its other handlers are added after this. */
    public void call(Channel channel, String host, int port, Duration timeout) {
        SslContext context = requireNonNull(contexts.calling, "this is for a server alone");
        install(channel, context.newHandler(channel.alloc(), host, port), timeout);
    }

    private void install(Channel channel, SslHandler handler, Duration timeout) {
        handler.setHandshakeTimeoutMillis(Math.max(1, timeout.toMillis()));
        // Between nodes a failure is a mistake to mend. A public port sees them all day.
        channel.pipeline().addLast(handler, new Failures(contexts.calling == null ? Level.DEBUG : Level.WARN));
    }

    private interface PemReader<T> {
        T read(Path file) throws IOException;
    }

    /** Ends a connection whose TLS has failed, with one line. */
    private static final class Failures extends ChannelInboundHandlerAdapter {
        private final Level level;

        Failures(Level level) {
            this.level = level;
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
            Throwable cause = failure instanceof DecoderException ? failure.getCause() : failure;
            if (cause instanceof SSLException) {
                // That message would spell out the plain request, tokens and all.
                String why = cause instanceof NotSslRecordException
                        ? "it does not speak TLS"
                        : Objects.requireNonNullElse(cause.getCause(), cause).getMessage();
                LOG.atLevel(level).log("No TLS with {}: {}", context.channel().remoteAddress(), why);
                var _ = context.close();
            } else {
                context.fireExceptionCaught(failure);
            }
        }
    }
}
