package org.needletail.common.conf;

import java.util.Arrays;
import java.util.Optional;
import org.needletail.common.Text;

/** A policy's {@code disk_format}. */
public enum DiskFormatName {
    /** Every copy is a file, where Swift looks for it. */
    SWIFT,
    /** Small copies, tombstones and metadata are records in one store on each device. */
    NEEDLETAIL;

    public static final String SETTING = "disk_format";

    /** In any letter case. */
    public static Optional<DiskFormatName> parse(String word) {
        return Arrays.stream(values())
                .filter(format -> format.word().equalsIgnoreCase(word))
                .findFirst();
    }

    public String word() {
        return Text.lowerAscii(name());
    }
}
