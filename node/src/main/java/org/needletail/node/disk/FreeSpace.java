package org.needletail.node.disk;

import java.io.IOException;
import java.nio.file.FileStore;
import org.needletail.common.conf.Section;

/** Turns an upload away before its body is sent if the device has no room, so that it can go to a handoff. */
public final class FreeSpace {
    private static final String SETTING = "fallocate_reserve";

    /** No device loses so much room while one check stands. */
    private static final long AMPLE = 512 << 20;

    private final long reservedBytes;
    private final double reservedShare;

    /** The reserve is a number of bytes, or a percentage of the device. */
    public FreeSpace(Section conf) {
        String reserve = conf.text(SETTING, "1%");
        if (!reserve.matches("\\d{1,18}|\\d{1,3}(\\.\\d+)?%")) {
            throw conf.problem(SETTING, "is '" + reserve + "'; write a number of bytes, or a percentage such as 1%");
        }
        boolean share = reserve.endsWith("%");
        reservedBytes = share ? 0 : Long.parseLong(reserve);
        reservedShare = share ? Double.parseDouble(reserve.substring(0, reserve.length() - 1)) / 100 : 0;
    }

    /** Reserves nothing: a declared length alone must tie up no disk. */
    public void require(Disk disk, long length) throws IOException {
        if (length < AMPLE / 2 && disk.roomCheck.stands()) {
            return;
        }
        long room = disk.probe(() -> roomOn(disk.store()));
        if (room <= length) {
            throw new DiskUnavailableException("device " + disk.name() + " is full, but for its " + SETTING);
        }
        if (room > AMPLE) {
            disk.roomCheck.passed();
        }
    }

    private long roomOn(FileStore store) throws IOException {
        return store.getUsableSpace() - Math.max(reservedBytes, (long) (reservedShare * store.getTotalSpace()));
    }
}
