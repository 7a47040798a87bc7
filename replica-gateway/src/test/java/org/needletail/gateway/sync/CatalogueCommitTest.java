package org.needletail.gateway.sync;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.Timestamp;
import org.needletail.gateway.catalogue.CatalogueReader;
import org.needletail.gateway.catalogue.CatalogueWriter;
import org.needletail.gateway.catalogue.Index;
import org.needletail.gateway.catalogue.IndexDatabase;
import org.needletail.gateway.catalogue.Staging;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.chunk.CopyKey;
import org.needletail.gateway.messages.Change;
import org.needletail.gateway.messages.Reference;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.server.Rig;

@Tag("slow")
class CatalogueCommitTest {
    private static final String PREFIX = "p".repeat(1000);

    @TempDir
    Path dir;

    private static StoredObject.Builder version(String name, String etag) {
        return Staging.nameOf("/a/c", name).toBuilder()
                .setDataAt("1")
                .setChangedAt("1")
                .setEtag(etag)
                .setBody(CopyKey.random(16));
    }

    /** The larger group fits no catalogue. */
    @ParameterizedTest
    @ValueSource(ints = {400, 8500})
    void afterNoCatalogueIsAManifestSeenWithSegmentsOfTwoVersions(int segments) throws Exception {
        try (var rig = new Rig(dir, "");
                var sql = new IndexDatabase(dir.resolve("index.db"));
                var replayed = new IndexDatabase(dir.resolve("replayed.db"))) {
            var index = new Index(sql);
            var catalogues = new CatalogueWriter(rig.sender, index, InstantSource.system());
            for (int i = 0; i < segments; i++) {
                catalogues.add(Change.newBuilder().setStored(version(PREFIX + i, "old")));
            }
            Reference.Builder prefix = Reference.newBuilder()
                    .setKind(Reference.Kind.PREFIX)
                    .setContainer("/a/c")
                    .setName(PREFIX);
            catalogues.add(Change.newBuilder().setStored(version("manifest", "").addReferences(prefix)));
            catalogues.flush();
            long first = CatalogueReader.count(index);

            var staging = new Staging(sql, index);
            for (int i = 0; i < segments; i++) {
                assertThat(staging.storeIfTied(version(PREFIX + i, "new").build(), null))
                        .isTrue();
            }
            assertThat(staging.storeIfTied(version("q", "new").build(), null)).isFalse();
            new CatalogueCommit(staging, _ -> {}, index, catalogues, new PassResults(), Timestamp.ZERO).run();

            CopyKey key = rig.sender.remote().key();
            var restored = new Index(replayed);
            Map<ChunkName, byte[]> written = new HashMap<>();
            for (long number = 0; number < CatalogueReader.count(index); number++) {
                written.put(key.catalogue(number, 0), rig.sender.read(key.catalogue(number, 0)));
                new CatalogueReader(key, written::get).readInto(restored);
                if (number >= first && restored.object("/a/c", "manifest").isPresent()) {
                    assertThat(restored.objects("/a/c", PREFIX)
                                    .anyMatch(segment -> segment.getEtag().equals("old")))
                            .isFalse();
                }
            }
            assertThat(restored.totals().objects()).isEqualTo(segments + 1);
        }
    }
}
