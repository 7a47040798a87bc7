package org.needletail.it.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.testkit.AccessFixture.NOTHING;

import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.AccessFixture;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Tar;
import org.needletail.transport.Exchange;

class QuotaAndRateTest {
    @AutoClose
    private static final AccessFixture<TestCluster> FIXTURE = new AccessFixture<>(
            TestCluster.create().withProxySections("""
            [filter:ratelimit]
            max_sleep_time_seconds = 0.2
            container_ratelimit_2 = 0.01
            container_listing_ratelimit_2 = 10
            account_blacklist = AUTH_barred
            """).edit("proxy.conf", " formpost ", " formpost ratelimit "));

    private static final String[] CHUNKED = {"Transfer-Encoding", "chunked"};

    private final Client owner = FIXTURE.owner;
    private final Client stranger = FIXTURE.stranger;
    private final Client reseller = FIXTURE.reseller;

    @Test
    void aContainerTakesNoUploadBeyondItsQuotasAndTellsOnlyWriters() {
        String c = FIXTURE.container("X-Container-Meta-Quota-Bytes", "10");

        assertThat(owner.put(c + "/big", new byte[11]).expect(413).text()).isEqualTo("Upload exceeds quota.");
        stranger.put(c + "/big", new byte[11]).expect(403);
        assertThat(owner.put(
                                c + "?extract-archive=tar",
                                new Tar().file("big", "x".repeat(11)).bytes())
                        .text())
                .contains("413");
        owner.put(c + "/fits", new byte[10]).expect(201);

        owner.post(c, "X-Container-Meta-Quota-Bytes", "", "X-Container-Meta-Quota-Count", "1")
                .expect(204);
        owner.put(c + "/second", NOTHING).expect(413);
        assertThat(owner.post(c, "X-Container-Meta-Quota-Count", "-1")
                        .expect(400)
                        .text())
                .isEqualTo("Invalid count quota.");
    }

    @Test
    void aBodyOfUnknownLengthIsHeldToTheQuotaAsItArrives() {
        for (String policy : List.of("rep3", "ec42")) {
            String c = owner.newContainer(policy);
            owner.post(c, "X-Container-Meta-Quota-Bytes", "1000").expect(204);
            owner.put(c + "/o", new byte[1001], CHUNKED).expect(413);
            owner.head(c + "/o").expect(404);
            owner.put(c + "/o", new byte[1000], CHUNKED).expect(201);
            owner.put(c + "/more", new byte[1], CHUNKED).expect(413);
        }
    }

    @Test
    void aFormIsHeldToTheQuota() {
        String c = FIXTURE.container("X-Container-Meta-Quota-Bytes", "1000", "X-Container-Meta-Temp-Url-Key", "k");
        String expires = Long.toString(FIXTURE.secondsFromNow(1000));
        String signature = AccessFixture.hmac("HmacSHA256", "k", String.join("\n", c + "/", "", "5000", "5", expires));
        var form = new StringBuilder();
        Map.of("max_file_size", "5000", "max_file_count", "5", "expires", expires, "signature", signature)
                .forEach((name, value) -> form.append(
                        "--b\r\nContent-Disposition: form-data; name=\"" + name + "\"\r\n\r\n" + value + "\r\n"));
        for (String file : List.of("first", "second")) {
            form.append("--b\r\nContent-Disposition: form-data; name=\"f\"; filename=\"" + file + "\"\r\n\r\n"
                    + "x".repeat(600) + "\r\n");
        }
        FIXTURE.nobody
                .call(
                        "POST",
                        c + "/",
                        Data.bytes(form + "--b--\r\n"),
                        "Content-Type",
                        "multipart/form-data; boundary=b")
                .expect(413);
        assertThat(owner.get(c).text()).isEqualTo("first\n");
    }

    @Test
    void uploadsThatFitOneByOneDoNotPassTogetherAndADeleteMakesRoomAtOnce() throws IOException {
        String c = FIXTURE.container("X-Container-Meta-Quota-Bytes", "1000");
        try (Exchange slow = owner.start("PUT", c + "/slow", "Content-Length", "600", "Expect", "100-continue")) {
            assertThat(slow.awaitAnswer().status()).isEqualTo(100);
            owner.put(c + "/beside", new byte[600]).expect(413);
            slow.endBody(Unpooled.wrappedBuffer(new byte[600]));
            assertThat(slow.awaitAnswer().status()).isEqualTo(201);
        }
        owner.call("COPY", c + "/slow", null, "Destination", c.substring(c.lastIndexOf('/')) + "/copy")
                .expect(413);
        owner.delete(c + "/slow").expect(204);
        assertThat(owner.put(c + "?extract-archive=tar", twoFilesOf(600)).text())
                .contains("Number Files Created: 1", "413");
    }

    @Test
    void versionsCountAndDeletingOneMakesRoomAtOnce() {
        String c = FIXTURE.container("X-Container-Meta-Quota-Bytes", "1000", "X-Versions-Enabled", "true");
        String first = owner.put(c + "/o", new byte[600]).expect(201).header("X-Object-Version-Id");
        owner.put(c + "/o", new byte[600], CHUNKED).expect(413);
        owner.delete(c + "/o?version-id=" + first).expect(204);
        owner.put(c + "/o", new byte[600], CHUNKED).expect(201);
    }

    @Test
    void anAccountIsHeldToEachOfItsQuotasByEveryRoute() {
        String account = "/v1/AUTH_limited";
        reseller.put(account, NOTHING).expect(201);
        for (String policy : List.of("rep3", "ec42")) {
            reseller.put(account + "/" + policy, NOTHING, "X-Storage-Policy", policy, "X-Container-Write", "test2")
                    .expect(201);
        }
        reseller.post(account, "X-Account-Quota-Bytes", "1000", "X-Account-Quota-Bytes-Policy-ec42", "10")
                .expect(204);
        assertThat(reseller.head(account).header("X-Account-Quota-Bytes-Policy-ec42"))
                .isEqualTo("10");
        stranger.post("", "X-Account-Quota-Count", "5").expect(403);
        reseller.post(account, "X-Account-Quota-Bytes-Policy-absent", "10").expect(400);

        stranger.put(account + "/rep3/o", new byte[1001], CHUNKED).expect(413);
        stranger.put(account + "/ec42/o", new byte[11]).expect(413);
        assertThat(stranger.put(account + "/rep3?extract-archive=tar", twoFilesOf(600))
                        .text())
                .contains("Number Files Created: 1", "413");

        reseller.post(account, "X-Account-Meta-Quota-Bytes", "5000").expect(204);
        stranger.put(account + "/rep3/o", new byte[1001], CHUNKED).expect(201);
        reseller.post(account, "X-Remove-Account-Quota-Bytes", "x", "X-Account-Quota-Count", "1")
                .expect(204);
        assertThat(stranger.put(account + "/rep3?extract-archive=tar", twoFilesOf(6000))
                        .text())
                .contains("Number Files Created: 1", "413");
    }

    private static byte[] twoFilesOf(int size) {
        return new Tar().file("a", "x".repeat(size)).file("b", "x".repeat(size)).bytes();
    }

    @Test
    void onlyAResellerSetsOrExceedsAnAccountsQuota() {
        String quota = "X-Account-Meta-Quota-Bytes";
        String c = stranger.account() + "/" + stranger.newContainer("rep3");
        stranger.put(c + "/first", new byte[6]).expect(201);
        FIXTURE.cluster.runOnce("container-updater");

        reseller.post(stranger.account(), quota, "many").expect(400);
        reseller.post(stranger.account(), quota, "10").expect(204);

        stranger.post("", quota, "100").expect(403);
        stranger.post("", "X-Remove-Account-Meta-Quota-Bytes", "").expect(403);
        stranger.put(c + "/second", new byte[5]).expect(413);
        reseller.put(c + "/second", new byte[5]).expect(201);
    }

    @Test
    void writesToALargeContainerAreRefusedUntilTheirTurnAndListingsWaitForTheirs() {
        String c = FIXTURE.container();
        owner.put(c + "/1", NOTHING).expect(201);
        owner.put(c + "/2", NOTHING).expect(201);
        owner.head(c).expect(204);

        owner.put(c + "/3", NOTHING).expect(201);
        assertThat(owner.put(c + "/4", NOTHING).expect(498).text()).isEqualTo("Slow down");
        IntStream.range(0, 4).forEach(_ -> owner.get(c).expect(200));
        owner.get(c + "/1").expect(200);
        FIXTURE.cluster.clock().skip(Duration.ofSeconds(100));
        owner.put(c + "/4", NOTHING).expect(201);
    }

    @Test
    void aBlacklistedAccountGetsNothing() {
        reseller.get("/v1/AUTH_barred").expect(497);
        assertThat(reseller.get("/info").json().at("/ratelimit/container_ratelimits"))
                .hasToString("[[2,0.01]]");
    }
}
