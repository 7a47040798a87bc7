package org.needletail.gateway.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.Text;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.client.GatewayException;
import org.needletail.gateway.messages.ChunkKind;
import org.needletail.gateway.messages.ControlReply;
import org.needletail.gateway.messages.Label;
import org.needletail.gateway.messages.Operation;
import org.needletail.gateway.web.WebCall;
import org.needletail.node.disk.Folders;

class ServingTest {
    private static final byte[] CHUNK = Text.encode("abcdef");

    @TempDir
    Path dir;

    @Test
    void aChunkPassesThroughDeserializeAndWriteAndComesBackThroughReadAndSerialize() throws Exception {
        try (var rig = new Rig(dir, "", "serialize", "deserialize")) {
            rig.sender.write(
                    Rig.block("a"),
                    Label.newBuilder().setOffset(700).setLength(5).build(),
                    CHUNK);
            assertThat(dir.resolve("stored-a")).hasContent("fedcba");
            assertThat(rig.get("a").body()).isEqualTo(CHUNK);
            rig.sender.write(new ChunkName(ChunkKind.MANIFEST, "m"), Label.getDefaultInstance(), CHUNK);

            assertThat(Rig.each(rig.calls(), "method"))
                    .containsExactly("deserialize", "write", "read", "serialize", "deserialize", "write");
            assertThat(rig.calls().get(1).toString()).contains("\"kind\":\"block\"", "\"offset\":700", "\"length\":5");
            assertThat(rig.calls().getLast().toString())
                    .contains("\"kind\":\"manifest\"")
                    .doesNotContain("offset");
        }
    }

    @Test
    void aCachedChunkIsServedWithoutTheDriverUntilItIsDeletedButNotWhenItIsRenamed() throws Exception {
        try (var rig = new Rig(dir, "", "rename")) {
            rig.write("a", CHUNK);
            assertThat(rig.get("a").body()).isEqualTo(CHUNK);
            WebCall renamed = rig.post(Rig.rename("a", "b"), null);
            assertThat(renamed.summary()).isEqualTo("200");
            assertThat(rig.get("a").body()).isEqualTo(CHUNK);
            assertThat(Rig.each(rig.calls(), "method")).containsExactly("write", "read", "rename");

            assertThat(rig.post(Operation.DELETE, "a", null).summary()).isEqualTo("200");
            assertThat(rig.get("a").status()).isEqualTo(404);
            assertThat(dir.resolve("state/cache")).isEmptyDirectory();
        }
    }

    @Test
    void aReadWithNoStoreUsesTheCacheButAddsNothingToIt() throws Exception {
        try (var rig = new Rig(dir, "")) {
            Map<String, String> noStore = Map.of("Cache-Control", "max-age=60, No-Store");
            rig.write("a", CHUNK);
            for (Map<String, String> headers : List.of(noStore, Map.<String, String>of(), noStore)) {
                assertThat(rig.get("a", headers).body()).isEqualTo(CHUNK);
            }
            assertThat(Rig.each(rig.calls(), "method")).containsExactly("write", "read", "read");
        }
    }

    @Test
    void aLargeChunkKeepsNothingOfTheOneBefore() throws Exception {
        try (var rig = new Rig(dir, "")) {
            byte[] first = new byte[300_000];
            Arrays.fill(first, (byte) 1);
            rig.write("a", first);
            rig.write("b", new byte[first.length]);
            WebCall cutShort = rig.post(Rig.request(Operation.WRITE, "c", new byte[first.length]), new byte[1000]);

            assertThat(cutShort.status()).isEqualTo(400);
            assertThat(rig.get("a").body()).isEqualTo(first);
            assertThat(rig.get("b").body()).isEqualTo(new byte[first.length]);
            assertThat(rig.get("c").status()).isEqualTo(404);
        }
    }

    @Test
    void answersSuitACdn() throws Exception {
        try (var rig = new Rig(dir, "")) {
            assertThat(rig.get("a").header("Cache-Control")).isEqualTo("no-store");
            rig.write("a", CHUNK);
            WebCall miss = rig.get("a");
            assertThat(miss.header("Cache-Control")).contains("public", "immutable");
            assertThat(rig.get("a", Map.of("If-None-Match", miss.header("Etag")))
                            .status())
                    .isEqualTo(304);
            assertThat(rig.get("a", Map.of("Range", "bytes=2-3")).summary()).isEqualTo("206 cd");
        }
    }

    @Test
    void theCacheKeepsToItsSizeDropsTheLeastRecentlyUsedAndMayBeLost() throws Exception {
        try (var rig = new Rig(dir, "cache_size = 25000")) {
            for (String id : List.of("a", "b", "c", "huge")) {
                rig.write(id, new byte[id.equals("huge") ? 30_000 : 10_000]);
            }
            for (String id : List.of("a", "b", "a", "c", "huge", "a", "c", "b")) {
                assertThat(rig.get(id).status()).isEqualTo(200);
                assertThat(Folders.entries(dir.resolve("state/cache"))).hasSizeBetween(1, 2);
            }
            assertThat(Rig.each(rig.calls(), "id").subList(4, 9)).containsExactly("a", "b", "c", "huge", "b");
            for (Path file : Folders.entries(dir.resolve("state/cache"))) {
                Files.delete(file);
            }
            assertThat(rig.get("b").body()).hasSize(10_000);
        }
    }

    @Test
    void aDriversOwnErrorIsA200WithAReplyAndACrashIsNot() throws Exception {
        try (var rig = new Rig(dir, "", "rename")) {
            for (WebCall answer : List.of(
                    rig.post(Operation.WRITE, "error", CHUNK),
                    rig.post(Operation.DELETE, "error", null),
                    rig.post(Rig.rename("error", "b"), null))) {
                assertThat(answer.status()).isEqualTo(200);
                assertThat(ControlReply.parseFrom(answer.body()).getStatus())
                        .isEqualTo(ControlReply.Status.DRIVER_ERROR);
                assertThat(ControlReply.parseFrom(answer.body()).getMessage())
                        .isEqualTo("the storage refuses [secret]");
            }
            assertThatThrownBy(() -> rig.write("error", CHUNK)).hasMessageContaining("the storage refuses");
            assertThat(rig.get("error").summary()).startsWith("500").doesNotContain("refuses");

            assertThat(rig.post(Operation.WRITE, "crash", CHUNK).status()).isEqualTo(502);
            assertThat(rig.post(Operation.DELETE, "babble", null).status()).isEqualTo(502);
            assertThat(rig.post(Rig.rename("crash", "b"), null).status()).isEqualTo(502);
            assertThat(rig.get("crash").status()).isEqualTo(502);
            rig.write("a", CHUNK);
            assertThat(rig.get("a").body()).isEqualTo(CHUNK);
        }
    }

    @Test
    void aDeleteThatFailsLeavesTheChunkCached() throws Exception {
        try (var rig = new Rig(dir, "")) {
            rig.write("a", CHUNK);
            assertThat(rig.get("a").status()).isEqualTo(200);
            Files.createFile(dir.resolve("broken"));
            assertThatThrownBy(() -> rig.sender.delete(Rig.block("a"))).isInstanceOf(GatewayException.class);
            assertThat(rig.get("a").body()).isEqualTo(CHUNK);
        }
    }

    @Test
    void aCreateNeverReplacesOtherBytesButMayBeRepeated() throws Exception {
        try (var rig = new Rig(dir, "")) {
            assertThat(rig.sender.create(Rig.block("a"), CHUNK)).isTrue();
            assertThat(rig.sender.create(Rig.block("a"), CHUNK)).isTrue();
            assertThat(rig.sender.create(Rig.block("a"), new byte[6])).isFalse();
            assertThat(rig.sender.read(Rig.block("a"))).isEqualTo(CHUNK);
        }
    }
}
