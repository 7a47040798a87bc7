package org.needletail.it.faults.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import javax.tools.ToolProvider;
import org.needletail.it.fixture.Programs;

/**
 * A change to one source file of the product.
 *
 * @param source the file, from the project's root
 * @param right text that is in it just once
 */
public record Edit(String source, String right, String wrong) {
    private static final String PACKAGE = "org.needletail.";

    /** Loads the product and the simulation anew, with the edited file compiled into {@code classes}. */
    public URLClassLoader load(Path classes) throws IOException {
        Path original = Programs.PROJECT.resolve(source);
        String text = Files.readString(original);
        assertThat(text).as("%s has the text that the bug replaces", source).containsOnlyOnce(right);
        Path edited = Files.writeString(classes.resolve(original.getFileName()), text.replace(right, wrong));
        String classPath = System.getProperty("java.class.path");
        assertThat(ToolProvider.getSystemJavaCompiler()
                        .run(
                                null,
                                null,
                                null,
                                "-proc:none",
                                "-cp",
                                classPath,
                                "-d",
                                classes.toString(),
                                edited.toString()))
                .isZero();

        List<URL> places = new ArrayList<>(List.of(classes.toUri().toURL()));
        for (String entry : classPath.split(File.pathSeparator, -1)) {
            places.add(Path.of(entry).toUri().toURL());
        }
        return new URLClassLoader(places.toArray(URL[]::new), new Libraries());
    }

    /** Shares every class but the project's. */
    private static final class Libraries extends ClassLoader {
        Libraries() {
            super(Edit.class.getClassLoader());
        }

        @Override
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            if (name.startsWith(PACKAGE)) {
                throw new ClassNotFoundException(name);
            }
            return super.loadClass(name, resolve);
        }
    }
}
