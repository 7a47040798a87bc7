package org.needletail.cluster.download;

import static java.util.Objects.requireNonNull;

import java.io.EOFException;
import java.io.IOException;
import java.util.BitSet;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.common.Urls;
import org.needletail.node.server.Backend;
import org.needletail.ring.Device;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.stream.ByteRange;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The open streams of one version, enough to read it. One that fails is replaced from the same version. */
final class SourceStreams implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(SourceStreams.class);

    private final HedgedRead.Subject subject;
    private final ObjectVersion version;
    private final Consumer<Device> onDamage;
    private final Map<Integer, CopyStream> streams = new TreeMap<>();
    private final Set<Integer> shunned = new HashSet<>();

    SourceStreams(HedgedRead.Subject subject, ObjectVersion version, Consumer<Device> onDamage) {
        this.onDamage = onDamage;
        this.subject = subject;
        this.version = version;
    }

    void adopt(HedgedRead search) {
        search.handOver(streams);
    }

    void adopt(int index, CopyStream stream) {
        streams.put(index, stream);
    }

    /** By fragment index. */
    Map<Integer, CopyStream> streams() {
        return new TreeMap<>(streams);
    }

    /** Makes sure that these stored bytes are what comes next from every stream. */
    void seek(ByteRange stored) throws IOException {
        streams().forEach((index, stream) -> {
            if (!stream.leadsTo(stored)) {
                stream.close();
                streams.remove(index);
            }
        });
        topUp(stored);
    }

    /** Adds streams that start at these stored bytes, if there are too few. */
    void topUp(ByteRange stored) throws IOException {
        while (!subject.redundancy().isReadable(held())) {
            BitSet before = held();
            try (var search =
                    new HedgedRead(subject, new ReadTally.Goal(true, version, before), stored.rangeHeader(), shunned)) {
                if (!search.run(false).canServe()) {
                    throw new IOException("too few nodes can give "
                            + Urls.quote(subject.placement().path()) + " as of " + version.timestamp());
                }
                adopt(search);
            }
            streams().forEach((index, stream) -> {
                if (!before.get(index) && !stream.leadsTo(stored)) {
                    drop(index, new IOException("it sent other bytes than were asked for"));
                }
            });
        }
    }

    /** Gives up on a stream. Its node is asked again only if it merely hung up, as it does on a very slow reader. */
    void drop(int index, IOException cause) {
        CopyStream stream = requireNonNull(streams.remove(index));
        stream.close();
        Device device = stream.device();
        if (device == null) {
            LOG.warn(
                    "Cannot read the local copy of {}: {}",
                    Urls.quote(subject.placement().path()),
                    cause.getMessage());
            return;
        }
        if (!(cause instanceof EOFException && stream.hasDelivered())) {
            shunned.add(device.id());
        }
        NodeClient.logFailure(
                subject.target(device), Request.of("GET", subject.placement().path()), cause.getMessage());
    }

    /** The fragment that the stream has just given fails its checksum. */
    void reportDamage(int index, CopyStream stream) {
        Device device = stream.device();
        if (device == null) {
            return;
        }
        if (stream.isLeftToUs()) {
            // Asked for a byte of it without our offer, the node checks the fragment, and quarantines it if it agrees.
            var last = new ByteRange(stream.position() - 1, stream.position());
            var others = new BitSet();
            others.set(0, subject.redundancy().copies());
            others.clear(index);
            Headers headers = subject.headers()
                    .copy()
                    .set(Http.RANGE, last.rangeHeader())
                    .set(Backend.FRAGMENT_PREFERENCES, version.anyArchiveBut(others));
            Request again = Request.of("GET", subject.placement().path()).withHeaders(headers);
            subject.nodes().call(subject.target(device), again).close();
        }
        onDamage.accept(device);
    }

    private BitSet held() {
        var indexes = new BitSet();
        streams.keySet().forEach(indexes::set);
        return indexes;
    }

    @Override
    public void close() {
        streams.values().forEach(CopyStream::close);
        streams.clear();
    }
}
