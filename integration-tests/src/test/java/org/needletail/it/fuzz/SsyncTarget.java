package org.needletail.it.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.needletail.cluster.Environment;
import org.needletail.common.Md5;
import org.needletail.common.conf.ConfFile;
import org.needletail.diskfile.swift.SwiftDiskFormat;
import org.needletail.lifepoints.LifepointGuard;
import org.needletail.node.disk.Folders;
import org.needletail.node.server.Backend;
import org.needletail.object.server.ObjectServer;
import org.needletail.object.ssync.SsyncReceiver;
import org.needletail.object.store.ObjectNode;
import org.needletail.testkit.Data;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** A conversation ends in order or with an error line, no update fails inside the server, and all that it stored is sound. */
final class SsyncTarget implements FuzzTarget {
    private static final Pattern FILE = Pattern.compile(
            "objects(-1)?/7/(\\.lock.*|hashes\\..*|\\p{XDigit}{3}/\\p{XDigit}{32}/[^/]+)|async_pending.*");

    private final Path device;
    private final ObjectNode node;
    private final Handler objects;
    private final Handler receiver;
    private final Set<String> written = new HashSet<>();

    SsyncTarget(Path scratch) throws IOException {
        device = Files.createDirectories(scratch.resolve("node/d"));

        Environment environment = Inputs.offlineCluster(scratch);
        Path conf = Files.writeString(
                scratch.resolve("object.conf"),
                "[DEFAULT]\nfallocate_reserve = 0\nmount_check = false\ndevices = " + device.getParent());
        ObjectNode watched = ObjectNode.open(
                ConfFile.read(conf),
                environment,
                SwiftDiskFormat::new,
                new LifepointGuard(environment.cluster().conf()));
        node = new ObjectNode(
                environment,
                watched.server(),
                watched.store().withStaleDevices(),
                watched.local(),
                watched.watermarks(),
                watched.times(),
                watched.guard(),
                watched.hints());
        objects = new ObjectServer(node);
        receiver = new SsyncReceiver(node.store(), this::update, node.server());
    }

    @Override
    public List<byte[]> seeds() {
        String hash = "0123456789abcdef".repeat(2);
        String conversation = """
            :MISSING_CHECK: START
            %s 1700000000.00000 m:5,t:4__1,durable:False
            %s 1700000000.00000_0000000000000001 mx:1700000009.00000
            :MISSING_CHECK: END
            :UPDATES: START
            PUT /a/c/%%C3%%A9
            X-Timestamp: 1700000000.00000
            Content-Type: a/b
            X-Object-Meta-A: é
            X-Delete-At: 1900000000
            X-Object-Sysmeta-Ec-Frag-Index: 1
            Content-Length: 3

            abcPOST /a/c/%%C3%%A9
            X-Timestamp: 1700000001.00000
            Content-Type: c/d
            Content-Type-Timestamp: 1700000001.00000

            DELETE /a/c/o
            X-Timestamp: 1700000002.00000

            :UPDATES: END
            """.formatted(hash, hash).replace("\n", "\r\n");
        return Inputs.of("\0" + conversation, "\7" + conversation);
    }

    /** An error gets past the receiver, which would take an exception for one more failed update. */
    private Response update(Request request) throws IOException {
        try {
            Response response = objects.handle(request);
            written.add(request.path());
            return response;
        } catch (HttpError | EOFException refused) {
            throw refused;
        } catch (IOException | RuntimeException e) {
            throw new AssertionError(request + " failed", e);
        }
    }

    @Override
    public boolean check(byte[] input) throws IOException {
        int flags = Inputs.tag(input);
        var body = new Pieces(Inputs.rest(input), 100);
        Headers headers = new Headers()
                .set(Backend.POLICY_INDEX, flags & 1)
                .set(Backend.SSYNC_FRAGMENT_INDEX, 1)
                .set("X-Backend-Needletail-Plain-Headers", flags >> 1 & 1)
                .set("X-Backend-Needletail-Check-Copies", flags >> 2 & 1);
        var answer = new StringBuilder();
        try (Response response =
                receiver.handle(Request.of("SSYNC", "/d/7").withHeaders(headers).withBody(body))) {
            for (ByteBuf piece = response.body().read();
                    piece != null;
                    piece = response.body().read()) {
                answer.append(piece.toString(UTF_8));
                piece.release();
            }
            assertThat(answer).endsWith(":UPDATES: END\r\n");
        } catch (IOException broken) {
            assertThat(answer.toString().lines().toList().getLast()).startsWith(":ERROR: 500 ");
        }
        body.requireReleased();
        checkAndEmptyDevice(flags & 1);
        return !answer.toString().contains(":ERROR:");
    }

    private void checkAndEmptyDevice(int policy) throws IOException {
        for (String path : written) {
            Request get = Request.of("GET", path);
            get.headers().set(Backend.POLICY_INDEX, policy).set(Backend.REPLICATION, "True");
            try (Response response = Refusals.answer(objects, get)) {
                assertThat(response.status()).isIn(200, 404);
                if (response.isSuccess()) {
                    assertThat(Md5.hex(response.body().readAll(1 << 20)))
                            .isEqualTo(Http.unquoteEtag(response.headers().get(Http.ETAG)));
                }
            }
        }
        written.clear();
        for (Path file : Data.filesBelow(device)) {
            assertThat(device.relativize(file).toString()).matches(FILE);
        }
        for (Path folder : Folders.entries(device)) {
            Data.deleteTree(folder);
        }
    }

    @Override
    public void close() {
        node.store().disks().close();
    }
}
