package org.needletail.it.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.it.api.AccessFixture.NOTHING;

import java.time.Duration;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.needletail.it.fixture.Client;
import org.needletail.it.fixture.Tar;

class QuotaAndRateTest {
    @AutoClose
    private static final AccessFixture FIXTURE = new AccessFixture(
            AccessFixture.withProxySections("""
            [filter:ratelimit]
            max_sleep_time_seconds = 0.2
            container_ratelimit_2 = 0.01
            container_listing_ratelimit_2 = 10
            account_blacklist = AUTH_barred
            """).edit("proxy.conf", " formpost ", " formpost ratelimit "));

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
