package org.needletail.it.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.testkit.Data.MIB;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.Md5;
import org.needletail.it.fixture.DevProcess;
import org.needletail.it.fixture.Ports;
import org.needletail.it.fixture.SignedClient;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.transport.Exchange;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Buffers;

/** Slow, and so in the profile that has the real clients. */
@Tag("swift")
@Tag("full")
class LargeObjectTest {
    private static final String CAPPED = "-Xmx256m -XX:MaxDirectMemorySize=256m -XX:+ExitOnOutOfMemoryError";
    private static final int MEBIBYTES = 3 << 10;

    @Test
    void threeGibibytesPassThroughAClusterWith256MibOfHeapAndOfDirectMemory(@TempDir Path dir) throws IOException {
        int port = Ports.freeRange();
        try (var _ = new DevProcess(dir, port, CAPPED);
                Client client = new Client(port).login("test:tester", "testing")) {
            String object = client.newContainer("ec42") + "/big";
            MessageDigest sent = Md5.start();
            byte[] block = Data.random(MIB);
            try (Exchange upload =
                    client.start("PUT", object, "Content-Length", Long.toString((long) MEBIBYTES * MIB))) {
                for (int i = 0; i < MEBIBYTES; i++) {
                    byte[] numbered = ByteBuffer.wrap(block.clone()).putInt(i).array();
                    sent.update(numbered);
                    upload.write(Unpooled.wrappedBuffer(numbered));
                }
                assertThat(upload.awaitAnswer().status()).isEqualTo(201);
            }

            assertThat(md5Of(client.open("GET", object, null))).isEqualTo(Md5.finish(sent));
        }
    }

    @Test
    void soDoSixInS3sParts(@TempDir Path dir) throws IOException {
        int port = Ports.freeRange();
        try (var _ = new DevProcess(dir, port, CAPPED);
                var client = new Client(port)) {
            var s3 = SignedClient.tester(client, InstantSource.system());
            String object = s3.newBucket("X-Storage-Policy", "ec42") + "/big";
            String upload = s3.beginUpload(object);
            MessageDigest sent = Md5.start();
            byte[] part = Data.random(96 * MIB);
            List<String> etags = new ArrayList<>();
            for (int number = 1; number <= 64; number++) {
                ByteBuffer.wrap(part).putInt(number);
                sent.update(part);
                etags.add(s3.put(upload + "&partNumber=" + number, part)
                        .expect(200)
                        .header("ETag"));
            }
            s3.complete(upload, etags).expect(200);
            assertThat(md5Of(s3.open(object))).isEqualTo(Md5.finish(sent));
        }
    }

    private static String md5Of(Response response) throws IOException {
        MessageDigest received = Md5.start();
        try (response) {
            for (ByteBuf piece = response.body().read();
                    piece != null;
                    piece = response.body().read()) {
                Buffers.feed(piece, received::update);
                piece.release();
            }
        }
        return Md5.finish(received);
    }
}
