package org.needletail.gateway.drivers;

import java.io.IOException;
import java.net.URI;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Md5;
import org.needletail.common.Urls;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.web.WebCall;

/** {@code swift}: each chunk is an object in one container of a Swift or Needletail cluster, with version 1 logins. */
final class SwiftDriver implements Driver {
    private final StorageClient storage;
    private final URI authUrl;
    private final String container;
    private final Map<String, String> login;
    private String token = "";
    private String containerUrl = "";

    SwiftDriver(DriverSettings settings) throws IOException {
        storage = new StorageClient(settings);
        authUrl = settings.address("auth_url");
        container = settings.setting("container");
        login = Map.of("X-Auth-User", settings.setting("user"), "X-Auth-Key", settings.secret("key"));
        if (!login.values().stream().allMatch(WebCall::fitsInHeader)) {
            throw new IOException("user and key must be printable ASCII; give the gateway another login");
        }
    }

    @Override
    public byte @Nullable [] read(ChunkName name) throws IOException {
        // A replica that lags must not make a catalogue's number look free.
        WebCall answer = call("GET", "/" + name, Map.of("X-Newest", Boolean.toString(!name.isBlock())));
        return isMissing(answer) ? null : require(answer).body();
    }

    @Override
    public void write(ChunkName name, byte[] chunk) throws IOException {
        require(call(
                "PUT", "/" + name, Map.of("Etag", Md5.hex(chunk), "Content-Type", "application/octet-stream"), chunk));
    }

    @Override
    public boolean delete(ChunkName name) throws IOException {
        WebCall answer = call("DELETE", "/" + name, Map.of());
        return !isMissing(answer) && require(answer).isSuccess();
    }

    private boolean isMissing(WebCall answer) throws IOException {
        return answer.status() == 404 && require(call("HEAD", "", Map.of())).isSuccess();
    }

    private WebCall require(WebCall answer) throws IOException {
        if (!answer.isSuccess()) {
            throw new IOException(
                    answer.status() == 404
                            ? "Swift has no container '" + container + "'; create it"
                            : "Swift answered " + answer.summary());
        }
        return answer;
    }

    private WebCall call(String method, String path, Map<String, String> headers, byte[]... body) throws IOException {
        if (!token.isEmpty()) {
            try {
                WebCall answer = withToken(method, path, headers, body);
                if (answer.status() != 401) {
                    return answer;
                }
            } catch (IOException hungUp) {
                // A server that refuses a token may not wait for the body.
            }
        }
        logIn();
        return withToken(method, path, headers, body);
    }

    private WebCall withToken(String method, String path, Map<String, String> headers, byte[]... body)
            throws IOException {
        Map<String, String> all = new HashMap<>(headers);
        all.put("X-Auth-Token", token);
        return storage.send(method, containerUrl + path, all, body);
    }

    private void logIn() throws IOException {
        WebCall answer = storage.send("GET", authUrl.toString(), login);
        String given = answer.isSuccess() ? answer.header("X-Auth-Token") : null;
        if (given == null) {
            throw new IOException("Swift answered " + answer.status() + " to the login; check auth_url, user and key");
        }
        URI account = WebCall.address(String.valueOf(answer.header("X-Storage-Url")))
                .orElseThrow(() -> new IOException("Swift's login gave no storage URL"));
        token = given;
        containerUrl = account + "/" + Urls.quote(container, "");
    }
}
