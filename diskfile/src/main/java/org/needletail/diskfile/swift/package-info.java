/** Swift's format: a folder for each object, metadata in extended attributes, and {@code hashes.pkl}. */
@NullMarked
package org.needletail.diskfile.swift;

import org.jspecify.annotations.NullMarked;
