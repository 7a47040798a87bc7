package org.needletail.node.voting;

import java.util.List;
import java.util.stream.Collectors;
import org.needletail.ring.Device;

/**
 * What a device says of one partition with each answer.
 *
 * @param primaries the ids of the partition's primaries in the ring that the device's server has, in order and joined by
 *     hyphens
 * @param isVoter whether the device is one of them, and lacks nothing that it or its predecessor once acknowledged
 */
public record Standing(String primaries, boolean isVoter) {
    private static final String NO_VOTER = "?";

    public static Standing of(List<Device> primaries, boolean isVoter) {
        return new Standing(
                primaries.stream()
                        .mapToInt(Device::id)
                        .sorted()
                        .mapToObj(Integer::toString)
                        .collect(Collectors.joining("-")),
                isVoter);
    }

    public static Standing parse(String text) {
        return text.endsWith(NO_VOTER)
                ? new Standing(text.substring(0, text.length() - 1), false)
                : new Standing(text, true);
    }

    /** For a request during which it has changed. */
    public Standing throughout(Standing later) {
        return equals(later) ? this : new Standing(later.primaries, false);
    }

    public int majority() {
        int count = 1;
        for (int at = primaries.indexOf('-'); at >= 0; at = primaries.indexOf('-', at + 1)) {
            count++;
        }
        return count / 2 + 1;
    }

    public List<String> ids() {
        return List.of(primaries.split("-", -1));
    }

    @Override
    public String toString() {
        return isVoter ? primaries : primaries + NO_VOTER;
    }
}
