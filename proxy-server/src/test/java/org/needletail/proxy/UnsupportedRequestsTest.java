package org.needletail.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.needletail.common.Md5;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

/** On a proxy with no optional filter but tempauth. */
class UnsupportedRequestsTest {
    private static final byte[] BODY = Data.bytes("kept");
    private static final byte[] NOTHING = new byte[0];

    @AutoClose
    private static final MemoryProxy CLUSTER = MemoryProxy.create()
            .edit("proxy.conf", " bulk ", " ")
            .edit("proxy.conf", " container_quotas account_quotas slo ", " ")
            .edit("proxy.conf", " symlink replica_gateway ", " ")
            .edit("proxy.conf", "allow_versioned_writes = true", "")
            .edit("proxy.conf", "allow_object_versioning = true", "")
            .startAll();

    private final Client client = CLUSTER.client();
    private final String container = client.newContainer("rep3");
    private final String object = container + "/o";

    @ParameterizedTest
    @CsvSource({
        "DELETE, ?version-id=1700000000.00000, X-Other, a, 400",
        "DELETE, ?version-id=, X-Other, a, 400",
        "GET, ?version-id=1700000000.00000, X-Other, a, 400",
        "PUT, ?version-id=null, X-Other, a, 400",
        "GET, ?version-id=null, X-Other, a, 200",
        "PUT, ?multipart-manifest=put, X-Other, a, 400",
        "DELETE, ?multipart-manifest=delete, X-Other, a, 400",
        "PUT, ?extract-archive=tar, X-Other, a, 400",
        "DELETE, ?bulk-delete, X-Other, a, 400",
        "PUT, '', X-Symlink-Target, c/other, 400",
        "PUT, '', Content-Range, bytes 2-3/4, 400",
        "PUT, '', If-Match, other, 412",
        "POST, '', If-Match, other, 501",
        "PUT, '', Destination-If-Match, other, 400",
        "DELETE, '', If-Match, other, 412",
        "DELETE, '', If-Unmodified-Since, 'Sun, 06 Nov 1994 08:49:37 GMT', 501",
        "DELETE, '', If-None-Match, *, 400",
        "GET, '', X-Newest, please, 400"
    })
    void anObjectOutlivesWhatTheProxyWouldNotHonour(
            String method, String query, String header, String value, int status) {
        client.put(object, BODY).expect(201);

        client.call(method, object + query, method.equals("PUT") ? NOTHING : null, header, value)
                .expect(status);

        assertThat(client.get(object).expect(200).bytes()).isEqualTo(BODY);
    }

    @ParameterizedTest
    @CsvSource({
        "X-Versions-Enabled, enabled, 400",
        "X-Versions-Enabled, true, 400",
        "X-Versions-Location, archive, 412",
        "X-History-Location, archive, 412",
        "X-Container-Sync-To, //realm/cluster/AUTH_test/other, 400",
        "X-Container-Meta-Quota-Bytes, 1000, 400",
        "X-Container-Meta-Quota-Count, 10, 400",
        "X-Container-Replica-Gateway, vault, 400"
    })
    void aContainerTakesNoSettingThatNothingActsOnButCanBeRidOfIt(String header, String value, int status) {
        client.put(container + "-new", NOTHING, header, value).expect(status);
        client.head(container + "-new").expect(404);
        client.post(container, header, value).expect(status);
        client.post(container, header, "").expect(204);
    }

    @Test
    void anAccountTakesNoQuotaThatNothingEnforces() {
        client.post("", "X-Account-Meta-Quota-Bytes", "1000").expect(400);
        client.post("", "X-Account-Quota-Count", "10").expect(400);
    }

    @Test
    void aCopysConditionIsAboutItsSource() {
        client.put(object, BODY).expect(201);

        client.put(object + "2", NOTHING, "X-Copy-From", object, "If-Match", "other")
                .expect(412);
        client.put(object + "2", NOTHING, "X-Copy-From", object, "If-Match", Md5.hex(BODY))
                .expect(201);
    }
}
