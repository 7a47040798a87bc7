package org.needletail.it.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.needletail.testkit.Data.MIB;

import io.netty.buffer.ByteBuf;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.cli.DevCluster;
import org.needletail.common.Md5;
import org.needletail.common.pickle.Pickle;
import org.needletail.it.fixture.FakeNode;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.node.disk.Folders;
import org.needletail.node.server.Backend;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

/** Downloads that lose nodes, or their client, on the way. */
@Tag("slow")
class DownloadTest {
    /** More than all the sockets between a disk and the client hold. */
    private static final byte[] LARGE = Data.random(64 * MIB);

    @AutoClose
    private final TestCluster cluster = TestCluster.create();

    private Client client;
    private String object;
    private Spot spot;

    private void store(String policy, byte[] bytes) {
        client = cluster.startAll().client();
        object = client.newContainer(policy) + "/o";
        spot = cluster.locate(policy, object);
        client.put(object, bytes).expect(201);
        await().until(() ->
                spot.holders().size() == spot.placement().primaries().size());
    }

    private String pathOn(Device device) {
        return "/" + device.name() + "/" + spot.placement().partition()
                + spot.placement().path();
    }

    private long openDataFiles() throws IOException {
        long count = 0;
        for (Path descriptor : Folders.entries(Path.of("/proc/self/fd"))) {
            try {
                count += Files.readSymbolicLink(descriptor).toString().contains(spot.hash()) ? 1 : 0;
            } catch (NoSuchFileException closedMeanwhile) {
                // Then it is not open.
            }
        }
        return count;
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void aClientThatLeavesFreesTheNodesFilesWithoutWaitingForATimeout(String policy) throws IOException {
        for (String conf : List.of("proxy", "object-1", "object-2", "object-3", "object-4")) {
            cluster.edit(conf + ".conf", "[DEFAULT]", "[DEFAULT]\nclient_timeout = 3600\nnode_timeout = 3600");
        }
        store(policy, LARGE);

        try (Response _ = client.open("GET", object, null)) {
            assertThat(openDataFiles()).isPositive();
        }

        await().until(() -> openDataFiles() == 0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void aNodeThatStallsInMidBodyIsReplaced(String policy) throws IOException {
        cluster.eventual().edit("proxy.conf", "[app:proxy-server]", "[app:proxy-server]\nnode_timeout = 3");
        byte[] bytes = Data.random(3 * MIB);
        store(policy, bytes);
        Device stalling = spot.primary(0);
        Reply copy;
        try (var node = new Client(stalling.port())) {
            copy = node.get(
                            pathOn(stalling),
                            Backend.POLICY_INDEX,
                            Integer.toString(spot.policy().index()))
                    .expect(200);
        }
        var released = new CompletableFuture<Body>();
        List<Body.Source> halfThenSilence =
                List.of(() -> Body.of(Arrays.copyOf(copy.bytes(), copy.bytes().length / 2)), released::join);
        // Until the download has begun, it cannot do without the node that will stall.
        List<Device> away = spot.placement().primaries().stream()
                .filter(device -> device.port() != stalling.port() && policy.equals("rep3"))
                .toList();
        for (Device device : away) {
            cluster.unmount(device);
        }
        cluster.stop(TestCluster.nodeOf(stalling));
        var asked = new AtomicBoolean();

        try (var _ = new FakeNode(stalling, request -> {
                    if (!request.path().equals(pathOn(stalling))) {
                        return Response.of(507);
                    }
                    asked.set(true);
                    return new Response(200, copy.headers().copy(), Body.concat(halfThenSilence.iterator()));
                });
                Response response = client.open("GET", object, null)) {
            for (Device device : away) {
                cluster.mount(device);
            }
            assertThat(Md5.hex(response.body().readAll(bytes.length))).isEqualTo(Md5.hex(bytes));
            assertThat(asked).isTrue();
        } finally {
            released.complete(Body.empty());
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void aDownloadBreaksRatherThanGoOnInANewerVersion(String policy) throws IOException {
        store(policy, LARGE);
        var received = new ByteArrayOutputStream();

        try (Response response = client.open("GET", object, null)) {
            client.put(object, new byte[LARGE.length]).expect(201);
            await().until(() -> cluster.filesIn("objects").stream()
                            .filter(file -> file.toString().endsWith(".data"))
                            .map(file -> file.getFileName().toString().substring(0, 16))
                            .distinct()
                            .count()
                    == 1);
            for (int node = 1; node <= DevCluster.NODES; node++) {
                cluster.stop(node);
                cluster.start(node);
            }
            assertThatThrownBy(() -> copy(response.body(), received)).isInstanceOf(IOException.class);
        }

        assertThat(Arrays.mismatch(received.toByteArray(), LARGE)).isEqualTo(received.size());
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, MIB, MIB + 5})
    void everySubsetOfArchivesThatSufficesIsReadAtEveryLength(int length) throws IOException {
        byte[] bytes = Data.random(length);
        store("ec42", bytes);
        for (int first = 0; first < 6; first++) {
            cluster.unmount(spot.primary(first));
            for (int second = first + 1; second < 6; second++) {
                cluster.unmount(spot.primary(second));
                assertThat(client.get(object).expect(200).bytes()).isEqualTo(bytes);
                cluster.mount(spot.primary(second));
            }
            cluster.mount(spot.primary(first));
        }
    }

    /** As Swift writes it. */
    @Test
    void aDamagedReplicaWithOnlyAnMd5NeverLooksWhole() throws IOException {
        store("rep3", Data.random(3 * MIB));
        for (Device device : spot.placement().primaries()) {
            Path file = spot.dataOn(device);
            var metadata = (Map<?, ?>) Pickle.read((byte[]) Files.getAttribute(file, "user:swift.metadata"));
            assertThat(metadata.keySet().removeIf(name -> name.toString().contains("Checksums")))
                    .isTrue();
            byte[] pickle = Pickle.write(metadata);
            Files.setAttribute(file, "user:swift.metadata", pickle);
            Files.setAttribute(file, "user:swift.metadata_checksum", Data.bytes(Md5.hex(pickle)));
            Data.flipBit(file, 7);
        }

        try (Response response = client.open("GET", object, null)) {
            assertThat(response.status()).isEqualTo(200);
            assertThatThrownBy(response.body()::drain).isInstanceOf(IOException.class);
        }
        await().until(() -> !cluster.filesIn("quarantined").isEmpty());
    }

    private static void copy(Body body, OutputStream out) throws IOException {
        for (ByteBuf piece = body.read(); piece != null; piece = body.read()) {
            piece.readBytes(out, piece.readableBytes()).release();
        }
    }
}
