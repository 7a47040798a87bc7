package org.needletail.s3.wire;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.needletail.common.Text;

/** An element of a client's document, by its name without a namespace. What does not fit is {@code MalformedXML}. */
public record XmlElement(String name, Map<String, String> attributes, String text, List<XmlElement> children) {
    public static final int MAX_BYTES = 4 << 20;
    private static final int MAX_DEPTH = 8;
    private static final int MAX_ELEMENTS = 60_000;

    /** A document type is refused, so there are no entities to resolve. */
    public static XmlElement parse(byte[] document, String root) {
        XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
        factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
        factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
        try {
            XMLStreamReader reader = factory.createXMLStreamReader(new StringReader(
                    Text.read(new ByteArrayInputStream(document)).stripLeading()));
            reader.nextTag();
            XmlElement top = read(reader, 1, new AtomicInteger());
            while (reader.hasNext()) {
                reader.next();
            }
            if (!top.name.equals(root)) {
                throw malformed("its root must be " + root);
            }
            return top;
        } catch (XMLStreamException | IOException e) {
            throw malformed("it is not well-formed, or has a document type");
        }
    }

    private static XmlElement read(XMLStreamReader reader, int depth, AtomicInteger count) throws XMLStreamException {
        if (depth > MAX_DEPTH || count.addAndGet(1 + reader.getAttributeCount()) > MAX_ELEMENTS) {
            throw malformed("it is more than " + MAX_DEPTH + " deep, or has more than " + MAX_ELEMENTS + " elements");
        }
        String name = reader.getLocalName();
        Map<String, String> attributes = new HashMap<>();
        for (int i = 0; i < reader.getAttributeCount(); i++) {
            attributes.put(reader.getAttributeLocalName(i), reader.getAttributeValue(i));
        }
        var text = new StringBuilder();
        List<XmlElement> children = new ArrayList<>();
        while (reader.next() != XMLStreamConstants.END_ELEMENT) {
            switch (reader.getEventType()) {
                case XMLStreamConstants.START_ELEMENT -> children.add(read(reader, depth + 1, count));
                case XMLStreamConstants.CHARACTERS, XMLStreamConstants.CDATA, XMLStreamConstants.SPACE ->
                    text.append(reader.getText());
                case XMLStreamConstants.ENTITY_REFERENCE -> throw malformed("it refers to an entity");
                default -> {}
            }
        }
        return new XmlElement(name, attributes, text.toString(), children);
    }

    public static S3Error malformed(String cause) {
        return S3Code.MalformedXML.error("The XML does not fit the schema: " + cause + ".");
    }

    /** Refuses any other child, so that nothing which is asked for is ignored. */
    public XmlElement allowing(String... names) {
        for (XmlElement child : children) {
            if (!Arrays.asList(names).contains(child.name)) {
                throw malformed(name + " cannot hold " + child.name);
            }
        }
        return this;
    }

    public List<XmlElement> all(String child) {
        return children.stream().filter(each -> each.name.equals(child)).toList();
    }

    public List<String> texts(String child) {
        return all(child).stream().map(XmlElement::text).toList();
    }

    public Optional<XmlElement> find(String child) {
        List<XmlElement> found = all(child);
        if (found.size() > 1) {
            throw malformed(name + " has more than one " + child);
        }
        return found.stream().findAny();
    }

    public XmlElement require(String child) {
        return find(child).orElseThrow(() -> malformed(name + " lacks " + child));
    }

    /** Without the white space around it. */
    public Optional<String> word(String child) {
        return find(child).map(found -> found.text.strip());
    }

    public int number() {
        long value = Text.parseLong(text).orElse(Long.MAX_VALUE);
        if (value != (int) value) {
            throw malformed(name + " must be a number");
        }
        return (int) value;
    }
}
