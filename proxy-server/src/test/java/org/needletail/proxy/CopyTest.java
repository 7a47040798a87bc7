package org.needletail.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.needletail.common.Urls;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;

class CopyTest extends CompositeScene {
    @Test
    void bytesAndMetadataAreCopiedAcrossPolicies() {
        byte[] bytes = Data.random(2 * Data.MIB + 5);
        String copy = owner.newContainer(policy.equals("rep3") ? "ec42" : "rep3") + "/é";
        owner.put(object, bytes, "Content-Type", "a/b", "X-Object-Meta-Kept", "1", "X-Object-Meta-Set", "old")
                .expect(201);

        Reply reply = owner.call("COPY", object, null, "Destination", Urls.quote(copy), "X-Object-Meta-Set", "new")
                .expect(201);

        assertThat(reply.header("X-Copied-From")).isEqualTo(object);
        Reply found = owner.get(copy).expect(200);
        assertThat(found.bytes()).isEqualTo(bytes);
        assertThat(found.headers().asMap())
                .containsEntry("Content-Type", "a/b")
                .containsEntry("X-Object-Meta-Kept", "1")
                .containsEntry("X-Object-Meta-Set", "new");
    }

    @Test
    void aRangeCanBeCopiedWithFreshMetadata() {
        write(object, "abcdef", "X-Object-Meta-Old", "1");

        write(other + "/o", "", "X-Copy-From", object, "Range", "bytes=1-2", "X-Fresh-Metadata", "true");

        assertThat(read(other + "/o")).isEqualTo("bc");
        assertThat(owner.head(other + "/o").header("X-Object-Meta-Old")).isNull();
    }

    @Test
    void aLargeObjectIsCopiedAsItsBytesOrAsItsManifest() {
        write(other + "/s", "ab");
        putManifest(object, other + "/s", other + "/s").expect(201);

        write(container + "/flat", "", "X-Copy-From", object);
        write(container + "/twin?multipart-manifest=get", "", "X-Copy-From", object);

        owner.get(container + "/flat", "If-Match", md5("abab")).expect(200);
        assertThat(read(container + "/twin")).isEqualTo("abab");
        assertThat(listing(container).valueStream().map(row -> row.has("slo_etag")))
                .containsExactly(false, true, true);
    }

    @Test
    void aCopyNeedsTheRightToReadAndTheRightToWrite() {
        write(object, "secret");
        write(other + "/o", "mine");
        owner.post(other, READ_ACL, GUEST, WRITE_ACL, GUEST).expect(204);

        guest.put(other + "/o", NOTHING, "X-Copy-From", object).expect(403);
        guest.put(object, NOTHING, "X-Copy-From", other + "/o").expect(403);

        assertThat(read(object) + read(other + "/o")).isEqualTo("secretmine");
    }

    @Test
    void aPipelineThatDoesNotNameTheFilterGetsIt() throws IOException {
        try (MemoryProxy bare = MemoryProxy.create()
                .edit("proxy.conf", " copy ", " ")
                .edit("proxy.conf", " dlo ", " ")
                .startAll()) {
            Client client = bare.client();
            String home = client.newContainer(policy);
            client.put(home + "/s1", Data.bytes("x")).expect(201);
            client.put(home + "/o", NOTHING, "X-Object-Manifest", home + "/s").expect(201);

            client.put(home + "/copy", NOTHING, "X-Copy-From", home + "/o").expect(201);

            assertThat(client.get(home + "/copy").text()).isEqualTo("x");
        }
    }
}
