package org.needletail.diskfile.records;

import java.util.concurrent.locks.ReentrantLock;

/** What the objects of one store share whose hashes fall on the same stripe. */
final class ObjectStripe {
    /** Taken only within a task of the disk, so that its holder never waits for one of the disk's threads. */
    final ReentrantLock lock = new ReentrantLock();

    /** The number of the last write of a head. It is set under the lock. */
    volatile long lastWrite;

    /** Rises, under the lock, before a folder may get a file. */
    volatile long folderChanges;
}
