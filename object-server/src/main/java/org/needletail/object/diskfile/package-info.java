/** Objects as files, in Swift's layout: which files are live, their metadata, and durable changes to them. */
@NullMarked
package org.needletail.object.diskfile;

import org.jspecify.annotations.NullMarked;
