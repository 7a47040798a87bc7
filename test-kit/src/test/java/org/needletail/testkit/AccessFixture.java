package org.needletail.testkit;

import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import org.needletail.common.Hmac;

/** A cluster with an owner, a user of the same account who has no rights, a stranger, a reseller and a caller with no token. */
public final class AccessFixture<S extends TestStore> implements AutoCloseable {
    public static final byte[] NOTHING = new byte[0];
    public static final String ACCOUNT = "/v1/AUTH_test";

    public final S cluster;
    public final Client owner;
    public final Client guest;
    public final Client stranger;
    public final Client reseller;
    public final Client nobody;

    public AccessFixture(S prepared) {
        cluster = prepared;
        cluster.startAll();
        owner = cluster.client();
        guest = new Client(cluster.port()).login("test:tester3", "testing3");
        stranger = new Client(cluster.port()).login("test2:tester2", "testing2");
        reseller = new Client(cluster.port()).login("admin:admin", "admin");
        nobody = new Client(cluster.port());
    }

    /** Makes a container with these headers, and gives its full path. */
    public String container(String... headers) {
        String path = ACCOUNT + "/" + owner.newContainer("rep3");
        owner.post(path, headers).expect(204);
        return path;
    }

    public long secondsFromNow(long seconds) {
        return cluster.clock().instant().getEpochSecond() + seconds;
    }

    public static String hmac(String algorithm, String key, String message) {
        return HexFormat.of().formatHex(Hmac.sign(algorithm, Data.bytes(key), Data.bytes(message)));
    }

    @Override
    public void close() throws IOException {
        List.of(guest, stranger, reseller, nobody).forEach(Client::close);
        cluster.close();
    }
}
