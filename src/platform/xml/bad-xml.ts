/** A document that Stile does not read. The message says why, in words fit for an operator. */
export class BadXml extends Error {}

export class MalformedXml extends BadXml {
  readonly fault: string;

  constructor(line: number, fault: string) {
    super(`not well-formed XML, line ${line}: ${fault}`);
    this.fault = fault;
  }
}
