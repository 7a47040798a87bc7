package org.needletail.monitor.locate;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where an account, container or object belongs, and what is there. Its JSON is public.
 *
 * @param ok whether it is readable, and every primary has its newest version
 * @param readable whether it, and its segments or its target, can be read now; null if not all were checked
 * @param places its home, and then its body if lifepoints keep that in another layout
 * @param object null for a listing, and if no data was found
 */
public record Location(
        String path,
        boolean ok,
        @Nullable Boolean readable,
        String summary,
        List<Place> places,
        @Nullable Details object) {
    /**
     * One partition of one ring.
     *
     * @param folder below each device
     * @param copies every primary, and the handoffs that hold something
     */
    public record Place(String ring, int partition, String folder, List<Copy> copies) {}

    /**
     * What one device said.
     *
     * @param position among the primaries; null on a handoff
     * @param timestamp of the data, or of the delete
     * @param fragment the index of its archive
     * @param bytes what the copy takes; for a listing, what it lists
     */
    public record Copy(
            @Nullable Integer position,
            String server,
            String device,
            int region,
            int zone,
            State state,
            @Nullable String timestamp,
            @Nullable Long fragment,
            @Nullable Long bytes) {}

    public enum State {
        /** It has the newest version that any device has. */
        CURRENT,
        /** It has missed a later write, POST or delete. */
        STALE,
        /** It has an archive whose commit has not arrived. */
        UNCOMMITTED,
        DELETED,
        MISSING,
        /** Its server answers with an error. */
        FAILED,
        UNREACHABLE
    }

    /**
     * The newest version of an object.
     *
     * @param dataFragments how many of the fragments are data; null for replicas
     * @param lifepoints empty if it has none
     * @param warnings what is wrong with those
     * @param allowsDelete false if its {@code Allow} header lacks {@code DELETE}
     */
    public record Details(
            long bytes,
            String etag,
            String contentType,
            long written,
            @Nullable Long deleteAt,
            @Nullable Integer dataFragments,
            List<Period> lifepoints,
            List<String> warnings,
            boolean allowsDelete) {}

    /**
     * A stretch of the object's life, from the end of the one before.
     *
     * @param until in seconds since the epoch; null for ever
     * @param layout null for the container's policy
     */
    public record Period(@Nullable Long until, @Nullable String layout, boolean deletable, boolean delete) {}
}
