package org.needletail.it.listing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;

class AccountServerTest extends NodesTest {
    private int report(String name, int put, String deleted, int objects, String extra) throws IOException {
        return account.sendRow(
                        "PUT",
                        name,
                        put,
                        "X-Put-Timestamp: " + nodes.at(put),
                        "X-Delete-Timestamp: " + deleted,
                        "X-Object-Count: " + objects,
                        "X-Bytes-Used: " + objects * 10,
                        extra)
                .status();
    }

    @Test
    void totalsAreKeptByPolicy() throws Exception {
        account.create();
        assertThat(report("x", 2, "0", 3, "X-Backend-Storage-Policy-Index: 0")).isEqualTo(201);
        assertThat(report("y", 2, "0", 4, "X-Backend-Storage-Policy-Index: 1")).isEqualTo(201);
        assertThat(report("z", 2, nodes.at(3), 0, "X-Backend-Storage-Policy-Index: 1"))
                .isEqualTo(204);

        assertThat(account.names()).containsExactly("x", "y");
        assertThat(account.head().headers().asMap())
                .containsEntry("X-Account-Container-Count", "2")
                .containsEntry("X-Account-Bytes-Used", "70")
                .containsEntry("X-Account-Storage-Policy-Silver-Object-Count", "4");
    }

    @Test
    void aDeletedAccountSaysSoAndTakesOnlyReportsThatInsist() throws Exception {
        assertThat(account.header("X-Account-Status")).isNull();
        assertThat(account.create().send("DELETE", 2).status()).isEqualTo(204);

        assertThat(account.head().status()).isEqualTo(404);
        assertThat(account.header("X-Account-Status")).isEqualTo("Deleted");
        assertThat(account.send("PUT", 3).status()).isEqualTo(403);
        assertThat(report("x", 4, "0", 0, "X-Account-Override-Deleted: no")).isEqualTo(404);
        assertThat(report("x", 4, "0", 0, "X-Account-Override-Deleted: yes")).isEqualTo(201);
    }

    @Test
    void theLatestMetadataWinsWhateverOrderItArrivesIn() throws Exception {
        account.create("X-Account-Meta-Gone: soon");
        account.send("POST", 3, "X-Account-Meta-Colour: grün", "X-Account-Meta-Gone:");
        account.send("POST", 2, "X-Account-Meta-Colour: red", "X-Other: ignored");

        assertThat(account.head().headers().asMap())
                .containsEntry("X-Account-Meta-Colour", "grün")
                .doesNotContainKeys("X-Account-Meta-Gone", "X-Other");
    }
}
