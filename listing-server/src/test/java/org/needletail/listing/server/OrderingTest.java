package org.needletail.listing.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.conf.ConfFile;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.listing.database.Databases;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

class OrderingTest {
    @Test
    void aDatabaseThatAppearsDuringAReadIsNotServed(@TempDir Path dir) throws IOException {
        Files.createDirectory(dir.resolve("d1"));
        Path conf = Files.writeString(dir.resolve("conf"), "[DEFAULT]\nmount_check = false\ndevices = " + dir);
        try (var databases =
                new Databases(DatabaseKind.CONTAINER, ConfFile.read(conf).defaults())) {
            Database absent = databases.at(databases.disks().get("d1"), 0, "0".repeat(32));
            Router.Method findsIt = (_, _) -> Response.of(200);
            Router.Method ordered = new Ordering(null, null, null)
                    .around(Map.of("GET", findsIt))
                    .get("GET");
            Request read = Request.of("GET", "/d1/0/a/c").withHeaders(new Headers().set(Backend.ORDERED, "true"));
            assertThatThrownBy(() -> ordered.handle(read, new DatabaseAddress("a", "c", "", absent)))
                    .isInstanceOfSatisfying(
                            HttpError.class,
                            refusal -> assertThat(refusal.response().status()).isEqualTo(503));
        }
    }
}
