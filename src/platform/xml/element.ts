export interface Name {
  /** Empty if there is none, as is the namespace. */
  prefix: string;
  localName: string;
  namespaceURI: string;
}

export interface Attribute extends Name {
  value: string;
}

/** What libxml2 read, as plain data that needs no disposing. Its members are named as in the DOM. */
export class Element implements Name {
  readonly prefix: string;
  readonly localName: string;
  readonly namespaceURI: string;
  readonly parentNode: Element | undefined;
  readonly attributes: Attribute[] = [];
  /** The namespaces that it declares itself, by prefix. The default one has the empty prefix. */
  readonly declarations: [string, string][] = [];
  /** Elements and text. Comments and processing instructions are left out. */
  readonly content: (Element | string)[] = [];
  readonly children: Element[] = [];
  /** The bytes of its whole document. */
  readonly source: Buffer;

  constructor(name: Name, parent: Element | undefined, source: Buffer) {
    this.prefix = name.prefix;
    this.localName = name.localName;
    this.namespaceURI = name.namespaceURI;
    this.parentNode = parent;
    this.source = source;
  }

  get tagName(): string {
    return this.prefix ? `${this.prefix}:${this.localName}` : this.localName;
  }

  get root(): Element {
    return this.parentNode?.root ?? this;
  }

  /** All the text within it, at any depth. */
  get textContent(): string {
    return this.content
      .map((part) => (typeof part === 'string' ? part : part.textContent))
      .join('');
  }

  /** Finds only an attribute that has no namespace. */
  getAttribute(name: string): string | undefined {
    return this.attributes.find(({ prefix, localName }) => !prefix && localName === name)?.value;
  }
}
