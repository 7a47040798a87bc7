package org.needletail.it.repair;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.Md5;
import org.needletail.common.pickle.Bytes;
import org.needletail.common.pickle.Pickle;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.it.fixture.Spot;
import org.needletail.ring.Device;
import org.needletail.testkit.Data;

/** Ranges of replicas that have only an MD5, as those that Swift wrote. */
class AddedChecksumsTest extends RepairFixture {
    private static final String ADDED = "needletail.block_checksums";

    private Spot putAsSwift(byte[] body) throws IOException {
        use("rep3");
        Spot spot = put("o", body);
        for (Device device : spot.holders()) {
            Path file = spot.dataOn(device);
            var metadata = new LinkedHashMap<>(
                    (Map<?, ?>) Pickle.read((byte[]) Files.getAttribute(file, "user:swift.metadata")));
            assertThat(metadata.remove(Bytes.of(Data.bytes(MetadataKeys.BLOCK_CHECKSUMS))))
                    .isNotNull();
            byte[] pickle = Pickle.write(metadata);
            Files.setAttribute(file, "user:swift.metadata", pickle);
            Files.setAttribute(file, "user:swift.metadata_checksum", Data.bytes(Md5.hex(pickle)));
        }
        return spot;
    }

    private static List<String> attributes(Spot spot, int primary) throws IOException {
        return Files.getFileAttributeView(spot.dataOn(spot.primary(primary)), UserDefinedFileAttributeView.class)
                .list();
    }

    @ParameterizedTest
    @ValueSource(ints = {2000, 900_000})
    void aRottenCopyGivesNoRange(int length) throws IOException {
        byte[] body = Data.random(length);
        Spot spot = putAsSwift(body);
        Data.flipBit(spot.dataOn(spot.primary(0)), 1000);

        callNode(spot, spot.primary(0), "GET", spot.placement().path(), null, "Range", "bytes=900-1099")
                .expect(404);

        assertThat(cluster.filesIn("quarantined")).hasSize(1);
        assertThat(client.get(path("o"), "Range", "bytes=900-1099").expect(206).bytes())
                .isEqualTo(Arrays.copyOfRange(body, 900, 1100));
    }

    @Test
    void theChecksumsOfTheFirstRangeAreKeptAndCatchLaterRot() throws IOException {
        Spot spot = putAsSwift(Data.random(900_000));
        Object before = contents(spot);
        callNode(spot, spot.primary(0), "GET", spot.placement().path(), null, "Range", "bytes=0-9")
                .expect(206);
        assertThat(contents(spot)).isEqualTo(before);
        cluster.restartAll();
        Data.flipBit(spot.dataOn(spot.primary(0)), 800_000);

        // Only the blocks that it touches are read.
        callNode(spot, spot.primary(0), "GET", spot.placement().path(), null, "Range", "bytes=0-9")
                .expect(206);
        callNode(spot, spot.primary(0), "GET", spot.placement().path(), null, "Range", "bytes=800000-")
                .expect(404);
    }

    @Test
    void theAuditorAddsThem() throws IOException {
        Spot spot = putAsSwift(Data.random(900_000));
        assertThat(attributes(spot, 0)).doesNotContain(ADDED);

        cluster.runOnce("object-auditor");

        assertThat(attributes(spot, 0)).contains(ADDED);
    }
}
