package org.needletail.it.fuzz;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.common.conf.SwiftConf;
import org.needletail.lifepoints.layer.Layers;
import org.needletail.proxy.pipeline.Capabilities;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.transport.Handler;
import org.needletail.transport.HttpClient;

/** The bytes that targets start from, and what stands around a parser. */
final class Inputs {
    private Inputs() {}

    static List<byte[]> of(String... texts) {
        return Stream.of(texts).map(Text::encode).toList();
    }

    /** An input that starts with a byte which says what to do with the rest. */
    static byte[] tagged(int tag, byte[] rest) {
        return ByteBuffer.allocate(1 + rest.length).put((byte) tag).put(rest).array();
    }

    static int tag(byte[] input) {
        return input.length == 0 ? 0 : Byte.toUnsignedInt(input[0]);
    }

    static byte[] rest(byte[] input) {
        return Arrays.copyOfRange(input, Math.min(1, input.length), input.length);
    }

    static byte[] gzip(byte[] plain) throws IOException {
        var packed = new ByteArrayOutputStream();
        try (var out = new GZIPOutputStream(packed)) {
            out.write(plain);
        }
        return packed.toByteArray();
    }

    static Section section(Path scratch, String settings) throws IOException {
        return ConfFile.read(Files.writeString(scratch.resolve("target.conf"), "[DEFAULT]\n" + settings))
                .defaults();
    }

    /** A cluster with no rings, whose HTTP client has no event loops, so that no input can cause a connection. */
    static Environment offlineCluster(Path scratch) throws IOException {
        Files.writeString(scratch.resolve("swift.conf"), """
                [swift-hash]
                swift_hash_path_suffix = fuzz
                [swift-constraints]
                max_file_size = 1048576
                [storage-policy:0]
                name = replicated
                consistency = eventual
                default = yes
                [storage-policy:1]
                name = coded
                consistency = eventual
                policy_type = erasure_coding
                ec_type = isa_l_rs_vand
                ec_num_data_fragments = 2
                ec_num_parity_fragments = 1
                """);
        InstantSource clock = InstantSource.fixed(Instant.ofEpochSecond(1_800_000_000));
        return new Environment(new Cluster(SwiftConf.read(scratch), clock, _ -> {}), new HttpClient(null), clock);
    }

    static FilterContext filterContext(Path scratch, String settings, Handler next) throws IOException {
        Environment cluster = offlineCluster(scratch);
        return new FilterContext(
                section(scratch, settings),
                next,
                cluster,
                new Layers(cluster, null, null),
                null,
                new Capabilities(),
                Optional.empty());
    }
}
