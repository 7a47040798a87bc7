package org.needletail.node.server;

import java.util.ArrayList;
import java.util.List;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.node.disk.Disks;
import org.needletail.transport.HttpError;

/**
 * A storage node's request path, {@code /device/partition/rest}, checked so that the first two can be part of a file's
 * path.
 *
 * @param rest the account, container and object, as far as they are given
 */
public record NodePath(String device, int partition, List<String> rest) {

    /** Splits the path, or answers 400 or 412. Of {@code max} names after the partition, the last may hold slashes. */
    public static NodePath parse(String path, int min, int max) {
        if (!Text.isUtf8(path)) {
            throw new HttpError(412, "Invalid UTF8 or contains NULL");
        }
        List<String> parts = new ArrayList<>(List.of(path.split("/", 3 + max)));
        if (parts.size() > 3 && parts.getLast().isEmpty()) {
            parts.removeLast();
        }
        if (parts.size() < 3 + min || !parts.getFirst().isEmpty() || parts.lastIndexOf("") > 0) {
            throw new HttpError(400, "Invalid path: " + Urls.quote(path));
        }
        if (!Disks.isDeviceName(parts.get(1))) {
            throw new HttpError(400, "Invalid device: " + Urls.quote(parts.get(1)));
        }
        if (!Text.isDigits(parts.get(2), 10) || Long.parseLong(parts.get(2)) > Integer.MAX_VALUE) {
            throw new HttpError(400, "Invalid partition: " + Urls.quote(parts.get(2)));
        }
        return new NodePath(parts.get(1), Integer.parseInt(parts.get(2)), List.copyOf(parts.subList(3, parts.size())));
    }
}
