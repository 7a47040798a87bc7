package org.needletail.it.swift;

import org.junit.jupiter.api.Tag;

/** The same suites, with every policy in Swift's format. */
@Tag("full")
class FunctionalSuiteOnFilesTest extends FunctionalSuiteTest {
    @Override
    String diskFormat() {
        return "swift";
    }
}
