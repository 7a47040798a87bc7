package org.needletail.it.faults.disk;

/** Decides, change by change, what had reached the disk without a sync when the power went. */
@FunctionalInterface
public interface Luck {
    Luck NONE = () -> false;

    boolean keeps();
}
