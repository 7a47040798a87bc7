package org.needletail.gateway.sync;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Arrays;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.Text;
import org.needletail.gateway.catalogue.CatalogueWriter;
import org.needletail.gateway.catalogue.Index;
import org.needletail.gateway.catalogue.IndexDatabase;
import org.needletail.gateway.catalogue.Uploads;
import org.needletail.gateway.chunk.CopyKey;
import org.needletail.gateway.client.GatewayReader;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.server.Rig;
import org.needletail.node.disk.Folders;
import org.needletail.transport.stream.Body;

/** An upload of ten blocks that broke off after eight. */
class ChunkUploaderTest {
    private static final int BLOCK = 4096;
    private static final byte[] BYTES = Text.encode("0123456789".repeat(BLOCK));

    @TempDir
    Path dir;

    private Rig rig;
    private IndexDatabase sql;

    @BeforeEach
    void start() throws Exception {
        rig = new Rig(dir, "");
        sql = new IndexDatabase(dir.resolve("index.db"));
    }

    @AfterEach
    void stop() throws IOException {
        sql.close();
        rig.close();
    }

    private StoredObject send(byte[] bytes, PassResults findings) throws IOException {
        InstantSource clock = InstantSource.system();
        var catalogues = new CatalogueWriter(rig.sender, new Index(sql), clock);
        StoredObject.Builder version = StoredObject.newBuilder()
                .setContainer("/a/c")
                .setName("o")
                .setDataAt("1")
                .setChangedAt("1")
                .setSize(BYTES.length)
                .setBody(CopyKey.random(16));
        return new ChunkUploader(
                        rig.sender,
                        new Uploads(sql),
                        catalogues,
                        new SyncConf(dir, Duration.ZERO, 1, BLOCK, Duration.ZERO, Duration.ZERO),
                        clock,
                        findings)
                .sendBlocks(version, () -> Body.of(bytes));
    }

    private void breakOff(byte[] bytes) {
        assertThatThrownBy(() -> send(Arrays.copyOf(bytes, 8 * BLOCK), new PassResults()))
                .isInstanceOf(EOFException.class);
    }

    /** Gives how many blocks that took. */
    private long finish() throws IOException {
        var findings = new PassResults();
        StoredObject object = send(BYTES, findings);
        GatewayReader gateway = rig.sender.remote();
        var stored = new ByteArrayOutputStream();
        for (int index = 0; index < 10; index++) {
            Channels.newChannel(stored)
                    .write(gateway.open(gateway.key().block(object, index)).bytes());
        }
        assertThat(stored.toByteArray()).isEqualTo(BYTES);
        return findings.sentBytes() / BLOCK;
    }

    @Test
    void goesOnAfterTheBlocksThatAreKnownToBeStored() throws IOException {
        breakOff(BYTES);
        assertThat(finish()).isEqualTo(4);
    }

    @Test
    void startsAgainIfItHadReadADamagedReplica() throws IOException {
        byte[] damaged = BYTES.clone();
        damaged[5] ^= 1;
        breakOff(damaged);
        assertThat(finish()).isEqualTo(10);
    }

    @Test
    void startsAgainIfTheGatewayHasOtherStorage() throws IOException {
        breakOff(BYTES);
        for (Path file : Folders.entries(dir)) {
            if (Folders.nameOf(file).startsWith("stored-")) {
                Files.delete(file);
            }
        }
        assertThat(finish()).isEqualTo(10);
    }
}
