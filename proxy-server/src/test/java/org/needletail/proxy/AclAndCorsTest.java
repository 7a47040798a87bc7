package org.needletail.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.testkit.AccessFixture.NOTHING;
import static org.needletail.testkit.AccessFixture.hmac;
import static org.needletail.testkit.Data.bytes;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.needletail.cluster.Placement;
import org.needletail.common.Md5;
import org.needletail.common.ObjectName;
import org.needletail.testkit.AccessFixture;
import org.needletail.testkit.Client;
import org.needletail.testkit.Reply;

class AclAndCorsTest {
    @AutoClose
    private static final AccessFixture<MemoryProxy> FIXTURE = new AccessFixture<>(MemoryProxy.create()
            .edit(
                    "proxy.conf",
                    "user_test_tester3",
                    "reseller_prefix = AUTH, SERVICE\nSERVICE_require_group = .service\nuser_images_daemon = key .service\nuser_test_tester3")
            .edit(
                    "proxy.conf",
                    "[app:proxy-server]",
                    "[app:proxy-server]\nadmin_key = sesame\ncors_allow_origin = http://trusted"));

    private final Client owner = FIXTURE.owner;
    private final Client guest = FIXTURE.guest;
    private final Client stranger = FIXTURE.stranger;
    private final Client nobody = FIXTURE.nobody;

    @Test
    void aReadListOpensReadsAndAWriteListWritesAndNeitherTheContainersSettings() {
        String c = FIXTURE.container(
                "X-Container-Read",
                "test:tester3",
                "X-Container-Write",
                "test2",
                "X-Container-Meta-Temp-Url-Key",
                "secret");

        stranger.put(c + "/o", bytes("hello")).expect(201);
        stranger.get(c + "/o").expect(403);
        stranger.post(c, "X-Container-Read", ".r:*").expect(403);
        stranger.delete(c).expect(403);
        assertThat(guest.get(c + "/o").expect(200).text()).isEqualTo("hello");
        assertThat(guest.get(c).expect(200).headers().asMap())
                .doesNotContainKeys("X-Container-Read", "X-Container-Meta-Temp-Url-Key");
        guest.delete(c + "/o").expect(403);
        assertThat(nobody.get(c + "/o").expect(401).header("Www-Authenticate")).isEqualTo("Swift realm=\"AUTH_test\"");

        owner.post(c, "X-Remove-Container-Read", "x").expect(204);
        guest.get(c + "/o").expect(403);
    }

    @Test
    void theLastReferrerRuleThatMatchesDecidesAndListingsNeedTheirOwn() {
        String c = FIXTURE.container("X-Container-Read", ".referrer : *.example.com, .ref:-bad.example.com");
        owner.put(c + "/o", NOTHING).expect(201);

        assertThat(owner.head(c).header("X-Container-Read")).isEqualTo(".r:.example.com,.r:-bad.example.com");
        nobody.get(c + "/o", "Referer", "https://user@WWW.example.com:8443/page")
                .expect(200);
        for (String referer : List.of(
                "",
                "http://bad.example.com/",
                "http://notexample.com",
                "http://www.example.com@other/",
                "http://other/www.example.com")) {
            nobody.get(c + "/o", "Referer", referer).expect(401);
        }
        nobody.get(c, "Referer", "http://www.example.com").expect(401);
        owner.post(c, "X-Container-Read", ".r:*,.rlistings").expect(204);
        nobody.get(c).expect(200);
        nobody.put(c + "/o", NOTHING).expect(401);
    }

    @Test
    void aMalformedListIsRefusedWithItsCause() {
        String c = FIXTURE.container();

        assertThat(owner.post(c, "X-Container-Write", ".r:*").expect(400).text())
                .contains("Referrers not allowed");
        assertThat(owner.post(c, "X-Container-Read", ".r:").expect(400).text()).contains("No host");
        assertThat(owner.post(c, "X-Container-Read", ".<script>:x").expect(400).text())
                .contains("Unknown designator")
                .doesNotContain("<script");
        assertThat(owner.post("", "X-Account-Access-Control", "{\"root\": []}")
                        .expect(400)
                        .text())
                .contains("\"root\" not recognized");
        assertThat(owner.post("", "X-Account-Access-Control", "{\"admin\": [1]}")
                        .expect(400)
                        .text())
                .contains("must be strings");
    }

    @Test
    void eachLevelOfAnAccountsListAddsToTheOneBelow() {
        String header = "X-Account-Access-Control";
        String theirs = "/v1/AUTH_test2";

        stranger.post("", header, "{\"read-only\": [\"test\"], \"admin\": []}").expect(204);
        assertThat(stranger.head("").header(header)).isEqualTo("{\"admin\":[],\"read-only\":[\"test\"]}");
        assertThat(guest.head(theirs).expect(204).header(header)).isNull();
        guest.put(theirs + "/c", NOTHING).expect(403);

        stranger.post("", header, "{\"read-write\": [\"test\"]}").expect(204);
        guest.put(theirs + "/c", NOTHING, "X-Container-Read", ".r:*").expect(201);
        assertThat(stranger.head("c").header("X-Container-Read")).isNull();
        guest.post(theirs, header, "{\"admin\": [\"test\"]}").expect(403);

        stranger.post("", header, "{\"admin\": [\"test\"]}").expect(204);
        guest.delete(theirs).expect(403);
        guest.post(theirs, header, "{}").expect(204);
        guest.head(theirs).expect(403);
    }

    @Test
    void aServicesAccountNeedsBothTheUsersTokenAndTheServices() {
        try (Client service = new Client(FIXTURE.cluster.port()).login("images:daemon", "key")) {
            owner.put("/v1/SERVICE_test/c", NOTHING).expect(403);
            service.put("/v1/SERVICE_test/c", NOTHING).expect(403);
            nobody.put("/v1/SERVICE_test/c", NOTHING, "X-Service-Token", service.token())
                    .expect(401);
            owner.put("/v1/SERVICE_test/c", NOTHING, "X-Service-Token", service.token())
                    .expect(201);
        }
    }

    @Test
    void aPreflightNeedsNoTokenButAnAllowedOriginAndMethod() {
        String c = FIXTURE.container(
                "X-Container-Meta-Access-Control-Allow-Origin",
                "http://a http://b",
                "X-Container-Meta-Access-Control-Max-Age",
                "5");
        String method = "Access-Control-Request-Method";

        Reply reply = nobody.call(
                        "OPTIONS",
                        c + "/o",
                        null,
                        "Origin",
                        "http://b",
                        method,
                        "PUT",
                        "Access-Control-Request-Headers",
                        "x-auth-token")
                .expect(200);

        assertThat(reply.headers().asMap())
                .containsAllEntriesOf(Map.of(
                        "Access-Control-Allow-Origin",
                        "http://b",
                        "Access-Control-Max-Age",
                        "5",
                        "Access-Control-Allow-Headers",
                        "x-auth-token",
                        "Vary",
                        "Origin, Access-Control-Request-Headers"));
        nobody.call("OPTIONS", c, null, "Origin", "http://trusted", method, "GET")
                .expect(200);
        nobody.call("OPTIONS", c, null, "Origin", "http://c", method, "GET").expect(401);
        nobody.call("OPTIONS", c, null, "Origin", "http://a", method, "TRACE").expect(401);
        assertThat(nobody.call("OPTIONS", c, null).expect(200).header("Allow")).contains("DELETE");
    }

    @Test
    void onlyAnAllowedOriginIsToldWhatItMaySeeAndItStillNeedsTheRight() {
        String c = FIXTURE.container(
                "X-Container-Meta-Access-Control-Allow-Origin",
                "http://a",
                "X-Container-Meta-Access-Control-Expose-Headers",
                "Accept-Ranges");
        owner.put(c + "/o", NOTHING, "X-Object-Meta-Colour", "red").expect(201);

        assertThat(owner.get(c + "/o", "Origin", "http://a").header("Access-Control-Expose-Headers"))
                .contains("etag", "x-object-meta-colour", "accept-ranges");
        assertThat(owner.get(c + "/o", "Origin", "http://b").header("Access-Control-Allow-Origin"))
                .isNull();
        assertThat(nobody.get(c + "/o", "Origin", "http://a").expect(401).header("Access-Control-Allow-Origin"))
                .isEqualTo("http://a");
    }

    @Test
    void infoAnnouncesTheFiltersAndShowsMoreToTheAdminKey() {
        long expires = FIXTURE.secondsFromNow(60);
        String signed = "/info?swiftinfo_expires=" + expires + "&swiftinfo_sig=";

        assertThat(nobody.get("/info").json().fieldNames())
                .toIterable()
                .contains(
                        "tempurl",
                        "formpost",
                        "staticweb",
                        "bulk_delete",
                        "bulk_upload",
                        "container_quotas",
                        "account_quotas",
                        "etag_quoter",
                        "crossdomain")
                .doesNotContain("admin");
        assertThat(nobody.get(signed + hmac("HmacSHA1", "sesame", "GET\n" + expires + "\n/info"))
                        .json()
                        .has("admin"))
                .isTrue();
        nobody.get(signed + hmac("HmacSHA1", "guess", "GET\n" + expires + "\n/info"))
                .expect(401);
    }

    @Test
    void crossdomainXmlNeedsNoToken() {
        assertThat(nobody.get("/crossdomain.xml").expect(200).text()).contains("<allow-access-from domain=\"*\"");
    }

    @Test
    void etagsAreQuotedWhereTheContainerOrElseTheAccountSaysSo() {
        String c = FIXTURE.container();
        owner.put(c + "/o", NOTHING).expect(201);
        assertThat(owner.head(c + "/o").header("Etag")).isEqualTo(Md5.OF_NOTHING);

        owner.post("", "X-Account-Rfc-Compliant-Etags", "yes").expect(204);
        assertThat(owner.head(c + "/o").header("Etag")).isEqualTo('"' + Md5.OF_NOTHING + '"');

        owner.post(c, "X-Container-Rfc-Compliant-Etags", "no").expect(204);
        assertThat(owner.head(c).header("X-Container-Rfc-Compliant-Etags")).isEqualTo("False");
        assertThat(owner.head(c + "/o").header("Etag")).isEqualTo(Md5.OF_NOTHING);
        owner.post("", "X-Remove-Account-Rfc-Compliant-Etags", "x").expect(204);
    }

    @Test
    void endpointsGiveEveryFragmentsPlaceInOrder() {
        String name = owner.newContainer("ec42") + "/a b";
        Placement placement = FIXTURE.cluster
                .memory
                .environment
                .cluster()
                .placeObject(
                        FIXTURE.cluster.memory.policy("ec42"),
                        ObjectName.parse("/AUTH_test/" + name).orElseThrow());

        JsonNode answer =
                nobody.get("/endpoints/v2/AUTH_test/" + name).expect(200).json();

        assertThat(answer.path("endpoints").valueStream().map(JsonNode::asText))
                .hasSize(6)
                .containsExactlyElementsOf(placement.primaries().stream()
                        .map(device -> "http://127.0.0.1:%d/%s/%d/AUTH_test/%s"
                                .formatted(
                                        device.port(), device.name(), placement.partition(), name.replace(" ", "%20")))
                        .toList());
        assertThat(answer.at("/headers/X-Backend-Storage-Policy-Index").asText())
                .isEqualTo("1");
        assertThat(nobody.get("/endpoints/AUTH_test").json()).hasSize(3);
        assertThat(nobody.get("/endpoints/v3/AUTH_test").expect(400).text()).contains("Unsupported version");
    }
}
