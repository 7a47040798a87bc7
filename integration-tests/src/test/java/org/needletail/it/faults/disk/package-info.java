/** A file system that knows what has been synced, and can fail, fill and lose its power. */
package org.needletail.it.faults.disk;
