package org.needletail.gateway.client;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Section;
import org.needletail.gateway.chunk.BadChunkException;
import org.needletail.gateway.chunk.ChunkCipher;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.chunk.CopyKey;
import org.needletail.gateway.chunk.KeyFiles;
import org.needletail.gateway.web.PrivateCa;
import org.needletail.gateway.web.WebCall;

/** A gateway and the key of the copy on it, which is all that reading takes: a {@code [replica-gateway:NAME]} section. */
public record GatewayReader(String name, URI url, CopyKey key, Duration timeout, HttpClient http) {
    private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,63}");
    private static final String PREFIX = "replica-gateway:";
    private static final int ATTEMPTS = 4;
    private static final Map<String, String> NO_CACHE = Map.of("Cache-Control", "no-cache");

    /** A chunk is read once, and a restore would push everything else out of the caches on its way. */
    private static final Map<String, String> NO_STORE = Map.of("Cache-Control", "no-store");

    private static final Duration FIRST_PAUSE = Duration.ofMillis(150);

    public static List<String> namesIn(ConfFile conf) {
        return conf.sectionNames().stream()
                .filter(section -> section.startsWith(PREFIX))
                .map(section -> section.substring(PREFIX.length()))
                .toList();
    }

    static Section sectionOf(ConfFile conf, String name) {
        if (!conf.has(PREFIX + name)) {
            throw new ConfigException(
                    conf.path() + " has no [" + PREFIX + name + "]; add it, or name one of " + namesIn(conf));
        }
        if (!isGatewayName(name)) {
            throw new ConfigException(
                    conf.path() + ": rename [" + PREFIX + name + "], with up to 64 letters, digits, '.', '_' and '-'");
        }
        return conf.section(PREFIX + name);
    }

    public static GatewayReader from(ConfFile file, String name) {
        Section conf = sectionOf(file, name);
        URI url = WebCall.address(conf.require("url"))
                .orElseThrow(() -> conf.problem("url", "is no address; write http://HOST:PORT or https://HOST"));
        return new GatewayReader(
                name,
                url,
                KeyFiles.copyKey(conf, "key_file"),
                Duration.ofSeconds(conf.integer("timeout", 240, 1, 3600)),
                WebCall.client(conf.text("ca_file", "").isEmpty() ? null : privateCa(conf)));
    }

    private static SSLContext privateCa(Section conf) {
        Path file = conf.path("ca_file", "");
        try {
            return PrivateCa.context(file);
        } catch (IOException e) {
            throw conf.problem(
                    "ca_file", "names " + file + ", which " + e.getMessage() + "; mend the file or the setting");
        }
    }

    /** The chunk as it is sealed in the storage now, whatever is cached; null if there is none. */
    public byte @Nullable [] fetchAnew(ChunkName chunk) throws IOException {
        return fetch(chunk, true);
    }

    private byte @Nullable [] fetch(ChunkName chunk, boolean anew) throws IOException {
        // A cached file that has been cut short breaks the connection each time.
        var pastCaches = new AtomicBoolean(anew);
        WebCall answer = persist(() -> WebCall.send(
                http, "GET", url + "/" + chunk, pastCaches.getAndSet(true) ? NO_CACHE : NO_STORE, timeout));
        if (answer.status() == 200 || answer.status() == 404) {
            return answer.status() == 200 ? answer.body() : null;
        }
        throw answer.status() >= 500
                ? new BadChunkException(chunk, "cannot be read: the gateway answered " + answer.summary())
                : new GatewayException(this, "answered " + answer.summary());
    }

    /** The chunk, verified. Throws {@link BadChunkException} if it is missing or damaged. */
    public ChunkCipher.Opened open(ChunkName chunk) throws IOException {
        byte[] cached = fetch(chunk, false);
        if (cached != null) {
            try {
                return ChunkCipher.openInPlace(key, chunk, cached);
            } catch (BadChunkException e) {
                // Perhaps only the cache has it so.
            }
        }
        byte[] sealed = cached == null ? null : fetchAnew(chunk);
        if (sealed == null) {
            throw new BadChunkException(chunk, "is missing");
        }
        return ChunkCipher.openInPlace(key, chunk, sealed);
    }

    interface Attempt {
        WebCall run() throws IOException;
    }

    /** Outlasts a worker's crash or a dropped connection. Gives the last answer, which may be a 5xx. */
    WebCall persist(Attempt attempt) throws IOException {
        for (int count = 1; ; count++) {
            try {
                WebCall answer = attempt.run();
                if (answer.status() < 500 || count == ATTEMPTS) {
                    return answer;
                }
            } catch (IOException e) {
                if (count == ATTEMPTS) {
                    throw new GatewayException(this, "cannot be reached (" + e + "); check that it runs, and its url");
                }
            }
            WebCall.pause(FIRST_PAUSE.multipliedBy(1L << (count - 1)));
        }
    }

    public static boolean isGatewayName(String name) {
        return NAME.matcher(name).matches();
    }
}
