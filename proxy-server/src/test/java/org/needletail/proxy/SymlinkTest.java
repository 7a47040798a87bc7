package org.needletail.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class SymlinkTest extends CompositeScene {
    private static final String TARGET = "X-Symlink-Target";
    private static final String ETAG = "X-Symlink-Target-Etag";

    @Test
    void aDynamicLinkGivesWhateverIsAtItsTarget() {
        write(object, "", TARGET, other + "/t");
        owner.get(object).expect(404);

        write(other + "/t", "abc");

        assertThat(read(object, "Range", "bytes=1-")).isEqualTo("bc");
        assertThat(owner.head(object + "?symlink=get").header(TARGET)).isEqualTo(other + "/t");
        assertThat(owner.post(object).expect(307).header("Location")).isEqualTo(owner.account() + "/" + other + "/t");
        assertThat(listing(container).get(0).get("symlink_path").asText())
                .isEqualTo(owner.account() + "/" + other + "/t");
    }

    @Test
    void aStaticLinkGivesOnlyWhatItWasMadeFor() {
        owner.put(object, NOTHING, TARGET, other + "/t", ETAG, md5("abc")).expect(409);
        write(other + "/t", "abc");
        write(object, "", TARGET, other + "/t", ETAG, md5("abc"));

        assertThat(read(object)).isEqualTo("abc");
        assertThat(listing(container).get(0).get("symlink_bytes").asInt()).isEqualTo(3);
        write(other + "/t", "xyz");
        assertThat(owner.get(object).expect(409).text()).contains("does not match");
    }

    @Test
    void twoHopsAreFollowedAndNoMore() {
        write(object + "0", "end");
        for (int hop = 1; hop <= 3; hop++) {
            write(object + hop, "", TARGET, object + (hop - 1));
        }

        assertThat(read(object + "2")).isEqualTo("end");
        assertThat(owner.get(object + "3").expect(409).text()).contains("maximum allowed is 2");
    }

    @Test
    void aLinkGivesNoRightsToItsTarget() {
        write(other + "/t", "secret");
        owner.post(container, READ_ACL, GUEST, WRITE_ACL, GUEST).expect(204);

        guest.put(object, NOTHING, TARGET, other + "/t", ETAG, md5("secret")).expect(403);
        guest.put(object, NOTHING, TARGET, other + "/t").expect(201);
        guest.get(object).expect(403);
    }
}
