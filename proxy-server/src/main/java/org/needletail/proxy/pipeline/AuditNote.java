package org.needletail.proxy.pipeline;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.needletail.transport.Request;

/** What the access log is to say of a request beyond its path. Sub-requests share it. */
public final class AuditNote {
    private final BiConsumer<AuditNote, String> deleteLog;
    private volatile String user = "";
    private volatile String key = "";
    private volatile String event = "";
    private volatile @Nullable String path;

    /** {@code deleteLog} gets the path of each object that the request deletes beside its own. */
    public AuditNote(BiConsumer<AuditNote, String> deleteLog) {
        this.deleteLog = deleteLog;
    }

    public static AuditNote unread() {
        return new AuditNote((_, _) -> {});
    }

    /** One that nobody reads, if the pipeline has no access log. */
    public static AuditNote of(Request request) {
        return request.attribute(AuditNote.class).orElseGet(AuditNote::unread);
    }

    /** {@code accessKey} names a key, and is no secret. */
    public void setSender(String id, String accessKey) {
        user = id;
        key = accessKey;
    }

    /** A login, or an administrative change. */
    public void setEvent(String what) {
        event = what;
    }

    /** For a path that may hold a secret. */
    public void replacePath(String shown) {
        path = shown;
    }

    public Request shown(Request request) {
        String replaced = path;
        return replaced == null ? request : request.withPath(replaced);
    }

    public String event() {
        return event;
    }

    /** For a request that deletes several. */
    public void deleted(String path) {
        deleteLog.accept(this, path);
    }

    /** Those that are known, by their names in the log. */
    public Map<String, String> fields() {
        Map<String, String> fields = new LinkedHashMap<>();
        fields.put("user", user);
        fields.put("key", key);
        fields.put("event", event);
        fields.values().removeIf(String::isEmpty);
        return fields;
    }
}
