package org.needletail.proxy.staticweb;

import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;

/** A container's {@code X-Container-Meta-Web-*} settings. One that is not set is empty. */
record WebSettings(Metadata container) {
    String index() {
        return setting("Index");
    }

    /** What follows the status in the name of an error page. */
    String errorSuffix() {
        return setting("Error");
    }

    String label() {
        return setting("Listings-Label");
    }

    String styleSheet() {
        return setting("Listings-Css");
    }

    boolean showsListings() {
        return Text.isTrue(setting("Listings"));
    }

    boolean hasFolders() {
        return !index().isEmpty() || !setting("Listings").isEmpty();
    }

    /** Whether these are the headers of an object that only stands for a folder. */
    boolean marksFolder(Headers object) {
        String type = setting("Directory-Type");
        return object.number(Http.CONTENT_LENGTH).orElse(0) <= 1
                && (type.isEmpty() ? "application/directory" : type).equals(object.get(Http.CONTENT_TYPE));
    }

    private String setting(String name) {
        return container.get("X-Container-Meta-Web-" + name, "").strip();
    }
}
