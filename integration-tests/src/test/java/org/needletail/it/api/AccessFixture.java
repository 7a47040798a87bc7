package org.needletail.it.api;

import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import org.needletail.common.Hmac;
import org.needletail.it.fixture.Client;
import org.needletail.it.fixture.Data;
import org.needletail.it.fixture.TestCluster;

/** A cluster with an owner, a user of the same account who has no rights, a stranger, a reseller and a caller with no token. */
final class AccessFixture implements AutoCloseable {
    static final byte[] NOTHING = new byte[0];
    static final String ACCOUNT = "/v1/AUTH_test";

    final TestCluster cluster;
    final Client owner;
    final Client guest;
    final Client stranger;
    final Client reseller;
    final Client nobody;

    AccessFixture(TestCluster prepared) {
        cluster = prepared.startAll();
        owner = cluster.client();
        guest = new Client(cluster.port()).login("test:tester3", "testing3");
        stranger = new Client(cluster.port()).login("test2:tester2", "testing2");
        reseller = new Client(cluster.port()).login("admin:admin", "admin");
        nobody = new Client(cluster.port());
    }

    /** A cluster that is not yet started, with this text added to the proxy's conf. */
    static TestCluster withProxySections(String sections) {
        return TestCluster.create().edit("proxy.conf", "[app:proxy-server]", sections + "\n[app:proxy-server]");
    }

    /** Makes a container with these headers, and gives its full path. */
    String container(String... headers) {
        String path = ACCOUNT + "/" + owner.newContainer("rep3");
        owner.post(path, headers).expect(204);
        return path;
    }

    long secondsFromNow(long seconds) {
        return cluster.clock().instant().getEpochSecond() + seconds;
    }

    static String hmac(String algorithm, String key, String message) {
        return HexFormat.of().formatHex(Hmac.sign(algorithm, Data.bytes(key), Data.bytes(message)));
    }

    @Override
    public void close() throws IOException {
        List.of(guest, stranger, reseller, nobody).forEach(Client::close);
        cluster.close();
    }
}
