package org.needletail.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.UncheckedIOException;
import org.junit.jupiter.api.Test;
import org.needletail.testkit.Reply;

class DynamicLargeObjectTest extends CompositeScene {
    private void writeSegments(String letters) {
        letters.chars().mapToObj(Character::toString).forEach(letter -> write(other + "/s/" + letter, letter + letter));
        write(object, "", "X-Object-Manifest", other + "/s/");
    }

    @Test
    void theObjectsUnderThePrefixReadAsOne() {
        writeSegments("cab");

        assertThat(read(object)).isEqualTo("aabbcc");
        assertThat(read(object, "Range", "bytes=1-4")).isEqualTo("abbc");
        assertThat(owner.head(object).header("Etag")).isEqualTo('"' + md5(md5("aa") + md5("bb") + md5("cc")) + '"');
        assertThat(read(object + "?multipart-manifest=get")).isEmpty();
    }

    @Test
    void beyondOnePageOfSegmentsTheLengthIsNotClaimed() {
        writeSegments("abcdefghijklmnop");

        Reply whole = owner.get(object).expect(200);
        assertThat(whole.text()).isEqualTo("aabbccddeeffgghhiijjkkllmmnnoopp");
        assertThat(whole.header("Content-Length")).isNull();
        assertThat(owner.get(object, "Range", "bytes=1-2").expect(206).header("Content-Range"))
                .isEqualTo("bytes 1-2/*");
        assertThat(owner.get(object, "Range", "bytes=20-").expect(200).text()).isEqualTo(whole.text());
        owner.call("COPY", object, null, "Destination", container + "/copy").expect(413);
    }

    @Test
    void aSegmentThatDiffersFromItsListingBreaksTheDownload() {
        writeSegments("abcdefghi");
        // It is listed with the size of its whole, and read as its manifest.
        putManifest(other + "/s/j", other + "/s/a").expect(201);

        assertThatThrownBy(() -> owner.get(object)).isInstanceOf(UncheckedIOException.class);
    }

    @Test
    void aSymlinkAmongTheSegmentsIsNotLeftOut() {
        writeSegments("ac");
        write(other + "/s/b", "", "X-Symlink-Target", other + "/s/a");

        assertThat(owner.get(object).expect(409).header("X-Needletail-Cause")).contains("/s/b is a symlink");
    }

    @Test
    void aVersionedSymlinkIsNotLeftOutWhateverItsTypeOrKind() {
        owner.post(other, "X-Versions-Enabled", "true").expect(204);
        writeSegments("ac");

        write(other + "/s/b", "", "X-Symlink-Target", other + "/s/a", "Content-Type", "text/plain");
        assertThat(owner.get(object).expect(409).header("X-Needletail-Cause")).contains("/s/b is a symlink");
        write(other + "/s/b", "", "X-Symlink-Target", other + "/s/a", "X-Symlink-Target-Etag", md5("aa"));
        assertThat(read(object)).isEqualTo("aaaacc");
    }

    @Test
    void versionedSegmentsAreReadUnlessTheyAreSymlinks() {
        owner.post(other, "X-Versions-Enabled", "true").expect(204);
        writeSegments("ac");
        write(other + "/s/empty", "");
        assertThat(read(object)).isEqualTo("aacc");

        write(other + "/s/b", "", "X-Symlink-Target", other + "/s/a");

        owner.get(object).expect(409);
    }

    @Test
    void aManifestGivesNoRightsToItsSegments() {
        writeSegments("a");
        owner.post(container, READ_ACL, GUEST).expect(204);

        guest.get(object).expect(403);
    }

    @Test
    void aMalformedPrefixIsRefused() {
        assertThat(owner.put(object, NOTHING, "X-Object-Manifest", "nothing")
                        .expect(400)
                        .text())
                .contains("container/prefix");
    }
}
