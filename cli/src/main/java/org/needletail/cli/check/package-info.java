/** The part of {@code check} that walks the disks. It only reads. */
@NullMarked
package org.needletail.cli.check;

import org.jspecify.annotations.NullMarked;
