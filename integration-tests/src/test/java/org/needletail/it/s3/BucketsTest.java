package org.needletail.it.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.it.fixture.SignedClient.error;
import static org.needletail.it.fixture.SignedClient.text;
import static org.needletail.it.fixture.SignedClient.texts;
import static org.needletail.testkit.Data.bytes;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.needletail.common.Md5;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.it.fixture.Races;
import org.needletail.it.fixture.SignedClient;
import org.needletail.it.fixture.TestCluster;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.ListedEtag;
import org.needletail.proxy.versionedwrites.VersionHistory;
import org.needletail.testkit.Client;
import org.needletail.testkit.Reply;
import org.needletail.transport.Http;

class BucketsTest {
    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.started();

    @AutoClose
    private final Client nobody = new Client(CLUSTER.port());

    private final Client swift = CLUSTER.client();
    private final SignedClient s3 = SignedClient.tester(nobody, CLUSTER.clock());
    private final SignedClient stranger = s3.as("test2:tester2", "testing2");
    private final String bucket = s3.newBucket();
    private final String object = bucket + "/o";

    @Test
    void ofAccountsThatRaceForANameAtMostOneGetsItAndDeletingFreesIt() {
        for (int round = 0; round < 10; round++) {
            String name = bucket + round;
            List<Integer> statuses = Races.atOnce(
                    2, i -> (i == 0 ? s3 : stranger).put(name, new byte[0]).status());
            assertThat(statuses).containsExactlyInAnyOrder(200, 409);
            SignedClient winner = statuses.getFirst() == 200 ? s3 : stranger;
            SignedClient loser = statuses.getFirst() == 200 ? stranger : s3;
            assertThat(error(loser.get(name))).isEqualTo("403 AccessDenied");
            winner.delete(name).expect(204);
            loser.put(name, new byte[0]).expect(200);
        }
    }

    @Test
    void aLocationConstraintOrAHeaderChoosesThePolicy() {
        assertThat(swift.head(s3.newBucket("X-Storage-Policy", "rep3")).header("X-Storage-Policy"))
                .isEqualTo("rep3");
        String configuration =
                "<CreateBucketConfiguration><LocationConstraint>%s</LocationConstraint></CreateBucketConfiguration>";
        assertThat(error(s3.put(bucket + "-2", bytes(configuration.formatted("moon")))))
                .isEqualTo("400 InvalidLocationConstraint");
        s3.put(bucket + "-2", bytes(configuration.formatted("rep3"))).expect(200);
        assertThat(swift.head(bucket + "-2").header("X-Storage-Policy")).isEqualTo("rep3");
    }

    @Test
    void whatIsNewIsPrivateAndAGrantReachesOnlyItsObject() {
        s3.put(object, bytes("shown"), "x-amz-acl", "public-read").expect(200);
        s3.put(bucket + "/private", bytes("hidden")).expect(200);
        assertThat(nobody.get("/" + object).text()).isEqualTo("shown");
        for (String target : List.of(bucket, bucket + "/private", bucket + "/absent", object + "?acl")) {
            nobody.get("/" + target).expect(403);
            stranger.get(target).expect(403);
        }
        stranger.put(object, bytes("mine")).expect(403);
        stranger.delete(object).expect(403);
        stranger.put(stranger.newBucket() + "/loot", new byte[0], "x-amz-copy-source", bucket + "/private")
                .expect(403);
        s3.put(object, bytes("replaced")).expect(200);
        nobody.get("/" + object).expect(403);
    }

    @Test
    void aPublicLinkOrManifestShowsNothingThatIsPrivate() {
        s3.put(bucket + "/private", bytes("hidden")).expect(200);
        swift.put(object, new byte[0], "X-Object-Manifest", bucket + "/private").expect(201);
        swift.put(bucket + "/link", new byte[0], "X-Symlink-Target", bucket + "/private")
                .expect(201);
        s3.put(object + "?acl", new byte[0], "x-amz-acl", "public-read").expect(200);
        s3.put(bucket + "/link?acl", new byte[0], "x-amz-acl", "public-read").expect(501);
        nobody.get("/" + object).expect(403);
        nobody.get("/" + bucket + "/link").expect(403);
    }

    @Test
    void aRevokedGrantBindsEveryProxyAtOnce() throws IOException {
        try (Client other = CLUSTER.secondProxy(Duration.ZERO)) {
            var guest = new SignedClient(other, CLUSTER.clock(), "test2:tester2", "testing2");
            s3.put(bucket + "?acl", new byte[0], "x-amz-grant-full-control", "id=test2:tester2")
                    .expect(200);
            guest.put(object, bytes("a guest's")).expect(200);
            s3.put(bucket + "?acl", new byte[0], "x-amz-acl", "private").expect(200);
            guest.get(bucket).expect(403);
            guest.put(object, bytes("late")).expect(403);
        }
    }

    @Test
    void tagsAndAclsChangeWithoutTouchingTheRestAndSurviveASwiftPost() {
        s3.put(object, bytes("x"), "x-amz-meta-under_score", "1", "Content-Type", "a/b", "Cache-Control", "none")
                .expect(200);
        Reply before = s3.get(object);
        assertThat(swift.head(object).header("X-Object-Meta-Under=5FScore")).isEqualTo("1");
        CLUSTER.clock().skip(Duration.ofSeconds(2));
        assertThat(Races.atOnce(
                        2,
                        i -> (i == 0
                                        ? s3.put(object + "?acl", new byte[0], "x-amz-acl", "public-read")
                                        : s3.put(
                                                object + "?tagging",
                                                bytes(
                                                        "<Tagging><TagSet><Tag><Key>k</Key><Value>v</Value></Tag></TagSet></Tagging>")))
                                .status()))
                .containsOnly(200);
        assertThat(nobody.get("/" + object).expect(200).headers().asMap())
                .containsEntry("X-Amz-Tagging-Count", "1")
                .containsAllEntriesOf(before.headers()
                        .select(name -> name.matches("X-Amz-Meta.*|Content.*|Cache.*|Last.*|Etag"))
                        .asMap());
        swift.post(object, "X-Object-Meta-Colour", "red").expect(202);
        assertThat(nobody.get("/" + object).expect(200).headers().asMap())
                .containsEntry("X-Amz-Tagging-Count", "1")
                .containsEntry("X-Amz-Meta-Colour", "red");
    }

    @Test
    void ofRacingConditionalWritesOneWins() {
        assertThat(Races.atOnce(
                        6,
                        i -> s3.put(object, bytes("first " + i), "If-None-Match", "*")
                                .status()))
                .containsOnlyOnce(200)
                .isSubsetOf(200, 409, 412);
        String etag = s3.get(object).header("ETag");
        assertThat(Races.atOnce(
                        6,
                        i -> s3.put(object, bytes("second " + i), "If-Match", etag)
                                .status()))
                .containsOnlyOnce(200)
                .isSubsetOf(200, 409, 412);
        assertThat(error(s3.delete(object, "If-Match", etag))).isEqualTo("412 PreconditionFailed");
    }

    @Test
    void removingTheCurrentVersionBringsBackTheOneBeforeButNotThroughSwift() {
        s3.put(object, bytes("unversioned")).expect(200);
        s3.setVersioning(bucket, "Enabled");
        String first = s3.put(object, bytes("first")).header("X-Amz-Version-Id");
        String second = s3.put(object, bytes("second")).header("X-Amz-Version-Id");
        String marker = s3.delete(object).header("X-Amz-Version-Id");
        assertThat(texts(s3.get(bucket + "?versions"), "VersionId")).containsExactly(marker, second, first, "null");
        assertThat(s3.get(object).expect(404).header("X-Amz-Delete-Marker")).isEqualTo("true");
        s3.delete(object + "?versionId=" + marker).expect(204);
        assertThat(swift.get(object).text()).isEqualTo("second");
        s3.delete(object + "?versionId=" + second).expect(204);
        assertThat(s3.get(object).text()).isEqualTo("first");
        swift.delete(object + "?version-id=" + first).expect(204);
        swift.get(object).expect(404);
        assertThat(s3.get(object + "?versionId=null").text()).isEqualTo("unversioned");
    }

    @Test
    void whileVersioningIsSuspendedAWriteReplacesTheNullVersionAlone() {
        s3.put(object, bytes("old null")).expect(200);
        s3.setVersioning(bucket, "Enabled");
        String kept = s3.put(object, bytes("kept")).header("X-Amz-Version-Id");
        s3.setVersioning(bucket, "Suspended");
        s3.put(object, bytes("new null")).expect(200);
        assertThat(texts(s3.get(bucket + "?versions"), "VersionId")).containsExactly("null", kept);
        s3.delete(object + "?versionId=null").expect(204);
        assertThat(s3.get(object).text()).isEqualTo("kept");
        assertThat(error(s3.delete(bucket))).isEqualTo("409 BucketNotEmpty");
    }

    @Test
    void aProtectedObjectIsProtectedFromS3Too() {
        swift.put(object, bytes("kept"), "Lifepoint", "[] deletable=no").expect(201);
        assertThat(error(s3.delete(object))).isEqualTo("403 AccessDenied");
        assertThat(error(s3.put(object, bytes("other")))).isEqualTo("403 AccessDenied");
        String upload = s3.beginUpload(object);
        assertThat(error(s3.complete(upload, s3.putParts(upload, List.of(bytes("other"))))))
                .isEqualTo("403 AccessDenied");
        assertThat(s3.get(object).text()).isEqualTo("kept");
    }

    @Test
    void ofUsersWhoRaceToCreateABucketOnlyOneIsToldThatItIsTheirs() {
        for (int round = 0; round < 10; round++) {
            String name = bucket + round;
            List<Integer> statuses = Races.atOnce(
                    2,
                    i -> (i == 0
                                    ? s3.put(name, new byte[0])
                                    : s3.as("test:s3", "testing-s3").put(name, new byte[0], "x-amz-acl", "public-read"))
                            .status());
            assertThat(statuses).containsExactlyInAnyOrder(200, 409);
            nobody.get("/" + name).expect(statuses.getFirst() == 200 ? 403 : 200);
        }
        assertThat(Races.atOnce(4, _ -> s3.put(bucket + "-same", new byte[0]).status()))
                .containsOnly(200);
    }

    @Test
    void whoeverLosesTheAccountsGrantLosesTheBucketsThatTheyMade() {
        SignedClient member = s3.as("test:tester3", "testing3");
        swift.post("", "X-Account-Access-Control", "{\"read-write\":[\"test:tester3\"]}")
                .expect(204);
        String own = member.newBucket();
        member.put(own + "/o", bytes("x")).expect(200);
        swift.post("", "X-Account-Access-Control", "{}").expect(204);
        for (String target : List.of(own, own + "/o", own + "?acl", own + "/o?acl")) {
            member.get(target).expect(403);
        }
    }

    @Test
    void aGuestOfSwiftsListsNeitherOwnsNorSharesWhatTheyWrite() {
        SignedClient guest = s3.as("test:tester3", "testing3");
        swift.put(bucket + "-drop", new byte[0], "X-Container-Write", "test:tester3")
                .expect(201);
        guest.put(bucket + "-drop/o", bytes("x"), "x-amz-acl", "public-read").expect(403);
        guest.put(bucket + "-drop/o", bytes("x")).expect(200);
        guest.get(bucket + "-drop/o").expect(403);
        guest.put(bucket + "-drop/o?acl", new byte[0], "x-amz-acl", "public-read")
                .expect(403);
    }

    @Test
    void aConditionThatAnOperationLacksIsRefused() {
        s3.call("POST", object + "?uploads", new byte[0], "If-None-Match", "*").expect(501);
        s3.call("POST", bucket + "?delete", new byte[0], "If-Match", "x").expect(501);
        s3.call("POST", bucket, new byte[0], "If-None-Match", "*").expect(501);
    }

    @Test
    void aRefusedWriteLeavesNoVersionAndTheCopyThatACrashLeavesIsNotShown() throws IOException {
        s3.put(object, bytes("old"), "x-amz-acl", "public-read").expect(200);
        s3.setVersioning(bucket, "Enabled");
        s3.put(object, bytes("new"), "Content-MD5", "1B2M2Y8AsgTpgAmY7PhCfg==").expect(400);
        assertThat(swift.get(bucket + "?versions&format=json").json()).hasSize(1);
        Timestamp written =
                Timestamp.tryParse(swift.head(object).header("X-Timestamp")).orElseThrow();
        String copy = new VersionHistory(
                        null, ApiPath.parse("/v1/AUTH_test/" + bucket).orElseThrow(), 1)
                .pathOf("o", written)
                .path()
                .substring("/v1/AUTH_test/".length());
        CLUSTER.putBelowTheProxy(
                "ec42",
                copy,
                bytes("old"),
                new Metadata()
                        .set(VersionHistory.WAS_NULL, "true")
                        .set(ListedEtag.HEADER, Md5.hex(bytes("old")) + "; s3_null=1"));
        assertThat(swift.get(bucket + "?versions&format=json").json()).hasSize(2);
        assertThat(texts(s3.get(bucket + "?versions"), "VersionId")).containsExactly("null");
        s3.get(object + "?versionId=" + written.normal()).expect(404);
        s3.delete(object + "?versionId=null").expect(204);
        s3.get(object).expect(404);
        s3.delete(bucket).expect(204);
    }

    @Test
    void removingAVersionThatNeverWasBringsNothingBack() {
        s3.setVersioning(bucket, "Enabled");
        s3.put(object, bytes("first")).expect(200);
        swift.delete(object + "?version-id=" + s3.put(object, bytes("second")).header("X-Amz-Version-Id"))
                .expect(204);
        s3.delete(object + "?versionId=9999999999.00000").expect(204);
        s3.get(object).expect(404);
    }

    @Test
    void aTimeIsNeverInTheFutureAndTheLongestKeyHasVersions() {
        s3.setVersioning(bucket, "Enabled");
        String longest = bucket + "/" + "k".repeat(1024);
        s3.put(longest, bytes("x")).expect(200);
        assertThat(Instant.parse(text(s3.get(bucket), "LastModified")))
                .isBeforeOrEqualTo(CLUSTER.clock().instant());
        assertThat(Http.parseDate(s3.get(longest).header("Last-Modified")))
                .hasValue(Instant.parse(text(s3.get(bucket), "LastModified")).getEpochSecond());
        s3.delete(longest).expect(204);
        assertThat(error(s3.put(longest + "k", bytes("x")))).isEqualTo("400 KeyTooLongError");
    }

    @Test
    void theProxysOwnPathsAreNoBucketNames() {
        for (String name : List.of("info", "healthcheck", "auth", "endpoints", "v1.0")) {
            assertThat(error(s3.put(name, new byte[0]))).isEqualTo("400 InvalidBucketName");
        }
    }
}
