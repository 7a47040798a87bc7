package org.needletail.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.testkit.AccessFixture.NOTHING;
import static org.needletail.testkit.Data.bytes;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.needletail.testkit.AccessFixture;
import org.needletail.testkit.Client;

class StaticWebTest {
    @AutoClose
    private static final AccessFixture<MemoryProxy> FIXTURE = new AccessFixture<>(MemoryProxy.create());

    private final Client owner = FIXTURE.owner;
    private final Client nobody = FIXTURE.nobody;
    private final String site = FIXTURE.container("X-Container-Read", ".r:*,.rlistings");

    @Test
    void aFolderGivesItsIndexFileOnceItsUrlEndsInASlash() {
        owner.post(site, "X-Container-Meta-Web-Index", "index.json").expect(204);
        owner.put(site + "/index.json", bytes("[\"home\"]"), "Content-Type", "application/json")
                .expect(201);
        owner.put(site + "/a b", NOTHING, "Content-Type", "application/directory")
                .expect(201);
        owner.put(site + "/a b/index.json", bytes("inner")).expect(201);

        assertThat(nobody.get(site + "/").expect(200).text()).isEqualTo("[\"home\"]");
        assertThat(nobody.get(site + "/a b").expect(301).header("Location"))
                .isEqualTo("http://127.0.0.1:" + FIXTURE.cluster.port() + site + "/a%20b/");
        assertThat(nobody.get(site + "/a b/", "Range", "bytes=1-").expect(206).text())
                .isEqualTo("nner");
        assertThat(owner.get(site + "/").text()).startsWith("a b\n");
        assertThat(owner.get(site + "/", "X-Web-Mode", "true").text()).isEqualTo("[\"home\"]");
    }

    @Test
    void aListingShowsFoldersAndFilesAndEscapesWhatUsersWrote() {
        owner.post(
                        site,
                        "X-Container-Meta-Web-Listings",
                        "true",
                        "X-Container-Meta-Web-Listings-Label",
                        "<i>",
                        "X-Container-Meta-Web-Listings-Css",
                        "\"><i>.css")
                .expect(204);
        owner.put(site + "/<i>/javascript:<i>", new byte[3000], "Content-Type", "text/\"><i>")
                .expect(201);

        assertThat(nobody.get(site + "/").expect(200).text())
                .contains("<a href=\"%3Ci%3E/\">&lt;i&gt;/</a>")
                .doesNotContain("<i>");
        assertThat(nobody.get(site + "/<i>/").expect(200).text())
                .contains("href=\"javascript%3A%3Ci%3E\"", ">3Ki<", "href=\"../%22")
                .doesNotContain("<i>");
        nobody.get(site + "/missing/").expect(404);

        owner.post(site, "X-Container-Meta-Web-Listings", "false", "X-Container-Meta-Web-Index", "<i>.html")
                .expect(204);
        assertThat(nobody.get(site + "/").expect(404).text())
                .contains("Web Listing Disabled", "&lt;i&gt;.html")
                .doesNotContain("<i>");
    }

    @Test
    void errorsGetTheSitesPagesAndNothingIsReadWithMoreThanTheVisitorsRights() {
        owner.post(
                        site,
                        "X-Container-Read",
                        ".r:*",
                        "X-Container-Meta-Web-Listings",
                        "true",
                        "X-Container-Meta-Web-Error",
                        "error.html")
                .expect(204);
        owner.put(site + "/404error.html", bytes("lost")).expect(201);
        owner.put(site + "/401error.html", bytes("closed")).expect(201);

        assertThat(nobody.get(site + "/missing").expect(404).text()).isEqualTo("lost");
        assertThat(nobody.get(site + "/").expect(401).text()).isEqualTo("closed");
        assertThat(nobody.get(site + "/folder/").expect(401).text()).isEqualTo("closed");

        owner.post(site, "X-Container-Read", "").expect(204);
        assertThat(nobody.get(site + "/").expect(401).text()).doesNotContain("closed");
    }
}
