package org.needletail.it.takeover;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.it.fixture.SignedClient.text;
import static org.needletail.it.fixture.SignedClient.texts;
import static org.needletail.testkit.Data.bytes;

import java.io.IOException;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.it.fixture.SignedClient;
import org.needletail.testkit.Client;
import org.needletail.testkit.Reply;

/** What Swift's own {@code s3api} has stored. */
@Tag("swift")
@Tag("full")
class S3TakeoverTest {
    private static final List<byte[]> PARTS = List.of(bytes("1234"), bytes("56789"));

    @AutoClose
    private final MixedCluster cluster = new MixedCluster();

    @AutoClose
    private final Client nobody = new Client(cluster.port());

    private final SignedClient s3 = SignedClient.tester(nobody, InstantSource.system());

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void readsTheSameAfterATakeoverAndSwiftReadsWhatWeAdd(boolean withAcls) throws IOException {
        cluster.edit("proxy", " tempauth ", " s3api tempauth ");
        cluster.edit(
                "proxy",
                "[app:proxy-server]",
                "[filter:s3api]\nuse = egg:swift#s3api\nmin_segment_size = 4\ns3_acl = " + withAcls
                        + "\n[app:proxy-server]");
        cluster.runAll(Software.SWIFT);
        store("theirs", withAcls);
        String open = s3.beginUpload("theirs/later", "x-amz-meta-begun", "by swift");
        List<String> etags = s3.putParts(open, PARTS);
        cluster.settleListings();
        Map<String, String> theirs = view("theirs", withAcls);
        cluster.runAll(Software.NEEDLETAIL);
        assertThat(view("theirs", withAcls)).containsExactlyEntriesOf(theirs);
        s3.complete(open, etags).expect(200);
        assertThat(s3.get("theirs/later").text() + s3.get("theirs/later").header("X-Amz-Meta-Begun"))
                .isEqualTo("123456789by swift");
        store("ours", withAcls);
        if (withAcls) {
            // Swift's proxies do not see the grants that we put on objects.
            s3.put("ours/shared?acl", new byte[0], "x-amz-acl", "private").expect(200);
        }
        Map<String, String> ours = view("ours", false);
        cluster.settleListings();
        cluster.runAll(Software.SWIFT);
        assertThat(view("ours", false)).containsExactlyEntriesOf(ours);
    }

    private void store(String bucket, boolean withAcls) {
        s3.put(bucket, new byte[0]).expect(200);
        s3.put(
                        bucket + "/é plain",
                        bytes("plain"),
                        "x-amz-meta-under_score",
                        "v",
                        "Content-Type",
                        "a/b",
                        "Content-Disposition",
                        "inline")
                .expect(200);
        s3.putInParts(bucket + "/parts", PARTS, "x-amz-meta-colour", "red", "Content-Type", "c/d");
        if (!withAcls) {
            // With s3_acl, Swift lets nobody read through S3 what has no ACL.
            cluster.client()
                    .put(bucket + "/by-swift", bytes("swift"), "X-Object-Meta-Api", "swift")
                    .expect(201);
        } else {
            s3.put(bucket + "/shared", bytes("shared"), "Content-Type", "a/b").expect(200);
            s3.put(
                            bucket + "?acl",
                            new byte[0],
                            "x-amz-grant-read",
                            "id=test:tester3",
                            "x-amz-grant-full-control",
                            "id=test:tester")
                    .expect(200);
            s3.put(
                            bucket + "/shared?acl",
                            new byte[0],
                            "x-amz-grant-read",
                            "id=test:tester3",
                            "x-amz-grant-full-control",
                            "id=test:tester")
                    .expect(200);
        }
        s3.setVersioning(bucket, "Enabled");
        s3.put(bucket + "/versions", bytes("first"), "Content-Type", "a/b").expect(200);
        s3.putInParts(bucket + "/versions", PARTS.reversed(), "Content-Type", "a/b");
        s3.delete(bucket + "/versions").expect(204);
        s3.put(bucket + "/versions", bytes("last"), "Content-Type", "a/b").expect(200);
        s3.putInParts(bucket + "/versioned-parts", PARTS, "Content-Type", "a/b");
    }

    private Map<String, String> view(String bucket, boolean withAcls) {
        Map<String, String> seen = new TreeMap<>();
        for (String query : List.of("", "?list-type=2", "?versions", "?uploads", "?versioning")) {
            Reply listing = s3.get(bucket + query).expect(200);
            Stream.of("Key", "ETag", "Size", "VersionId", "IsLatest", "UploadId", "Status")
                    .forEach(element -> seen.put(
                            query + " " + element,
                            texts(listing, element).stream()
                                    .map(text -> text.replace("&quot;", "\""))
                                    .sorted()
                                    .toList()
                                    .toString()));
        }
        List<String> targets = new ArrayList<>(texts(s3.get(bucket), "Key"));
        texts(s3.get(bucket + "?versions&prefix=versions"), "VersionId")
                .forEach(id -> targets.add("versions?versionId=" + id));
        SignedClient guest = s3.as("test:tester3", "testing3");
        for (String target : targets) {
            Reply object = s3.get(bucket + "/" + target);
            seen.put(
                    target,
                    object.status() != 200
                            ? "not there"
                            : object.text()
                                    + new TreeMap<>(object.headers()
                                            .select(name -> name.matches("Etag|Content-.*|X-Amz-Meta-.*"))
                                            .asMap()));
            seen.put(
                    target + " by Swift's API",
                    cluster.client()
                            .get(bucket + "/" + target.replace("versionId", "version-id"))
                            .text());
            seen.put(
                    target + " for a guest",
                    Boolean.toString(guest.get(bucket + "/" + target).status() == 200));
        }
        if (withAcls) {
            for (String target : List.of(bucket, bucket + "/shared", bucket + "/parts")) {
                Reply acl = s3.get(target + "?acl").expect(200);
                seen.put(target + " ACL", texts(acl, "ID") + " " + texts(acl, "Permission"));
            }
        }
        seen.put("listing for a guest", Integer.toString(guest.get(bucket).status()));
        return seen;
    }
}
