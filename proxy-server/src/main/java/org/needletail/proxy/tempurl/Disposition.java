package org.needletail.proxy.tempurl;

import java.util.Arrays;
import org.needletail.common.Urls;
import org.needletail.transport.Request;

/** Tells a browser whether to show an object or to save it, and under which name. */
final class Disposition {
    private Disposition() {}

    /** The URL's {@code inline} and {@code filename} win over what is stored with the object. */
    static String of(Request request, String stored) {
        String filename = request.query().get("filename", "");
        if (request.query().has("inline")) {
            return filename.isEmpty() ? "inline" : named("inline", filename);
        }
        if (!filename.isEmpty()) {
            return named("attachment", filename);
        }
        return stored.isEmpty() ? named("attachment", lastName(request.path())) : stored;
    }

    private static String lastName(String path) {
        return Arrays.stream(path.split("/", -1))
                .filter(name -> !name.isEmpty())
                .toList()
                .getLast();
    }

    private static String named(String kind, String filename) {
        return kind + "; filename=\"" + Urls.quote(filename, " /") + "\"; filename*=UTF-8''" + Urls.quote(filename);
    }
}
