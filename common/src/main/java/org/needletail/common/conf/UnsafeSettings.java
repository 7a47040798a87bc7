package org.needletail.common.conf;

import java.util.Optional;
import java.util.Set;
import org.needletail.common.Text;

/** Lines that guard data or access, and that nothing would act on, whatever the conf runs. */
final class UnsafeSettings {
    private static final Set<String> READ_BY_EXPIRER = Set.of(ConfFile.DEFAULT, "object-expirer");

    private UnsafeSettings() {}

    /** Why the line is refused, going on from its name. */
    static Optional<String> objectionTo(Setting line) {
        if (line.target().startsWith(ReapingDelays.PREFIX) && !READ_BY_EXPIRER.contains(line.section())) {
            return Optional.of("would keep no expired object there; move it to [object-expirer]");
        }
        return Optional.ofNullable(
                switch (line.target()) {
                    // paste.deploy's way to add a filter that the pipeline does not show.
                    case "filter-with" -> "is not supported; name that filter in the pipeline";
                    case "write_legacy_ec_crc" ->
                        Text.isTrue(line.value())
                                ? "asks for a CRC that Needletail reads but does not write; give every Swift node"
                                        + " liberasurecode 1.6.2 or later, and then remove it"
                                : null;
                    case "log_msg_template", "access_log_msg_template", "log_format" ->
                        line.value().contains(".anonymized")
                                ? "asks for anonymized logs, but Needletail's show addresses and names; remove it if"
                                        + " they may"
                                : null;
                    default -> null;
                });
    }
}
