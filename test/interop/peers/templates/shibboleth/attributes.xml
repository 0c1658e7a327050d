<!-- The package's attribute filter finds its rules by these ids. Unlisted attributes are logged and dropped. -->
<Attributes xmlns="urn:mace:shibboleth:2.0:attribute-map" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <Attribute id="mail" name="urn:oid:0.9.2342.19200300.100.1.3"/>
  <Attribute id="mobile" name="urn:oid:0.9.2342.19200300.100.1.41"/>
  <Attribute id="displayName" name="urn:oid:2.16.840.1.113730.3.1.241"/>
  <Attribute id="givenName" name="urn:oid:2.5.4.42"/>
  <Attribute id="sn" name="urn:oid:2.5.4.4"/>
  <Attribute id="unscoped-affiliation" name="urn:oid:1.3.6.1.4.1.5923.1.1.1.1"/>
  <Attribute id="entitlement" name="urn:oid:1.3.6.1.4.1.5923.1.1.1.7"/>
  <Attribute id="assurance" name="urn:oid:1.3.6.1.4.1.5923.1.1.1.11"/>
  <Attribute id="unique-id" name="urn:oid:1.3.6.1.4.1.5923.1.1.1.13"/>
  <Attribute id="voPersonExternalID" name="urn:oid:1.3.6.1.4.1.25178.4.1.5"/>
  <Attribute id="voPersonID" name="urn:oid:1.3.6.1.4.1.25178.4.1.6"/>
  <Attribute id="voPersonExternalAffiliation" name="urn:oid:1.3.6.1.4.1.25178.4.1.11"/>

  <Attribute id="eppn" name="urn:oid:1.3.6.1.4.1.5923.1.1.1.6"><AttributeDecoder xsi:type="ScopedAttributeDecoder"/></Attribute>
  <Attribute id="affiliation" name="urn:oid:1.3.6.1.4.1.5923.1.1.1.9"><AttributeDecoder xsi:type="ScopedAttributeDecoder"/></Attribute>
  <Attribute id="subject-id" name="urn:oasis:names:tc:SAML:attribute:subject-id"><AttributeDecoder xsi:type="ScopedAttributeDecoder"/></Attribute>
  <Attribute id="pairwise-id" name="urn:oasis:names:tc:SAML:attribute:pairwise-id"><AttributeDecoder xsi:type="ScopedAttributeDecoder"/></Attribute>

  <Attribute id="transient-id" name="urn:oasis:names:tc:SAML:2.0:nameid-format:transient"><AttributeDecoder xsi:type="NameIDAttributeDecoder" formatter="$Name"/></Attribute>
  <Attribute id="persistent-id" name="urn:oasis:names:tc:SAML:2.0:nameid-format:persistent"><AttributeDecoder xsi:type="NameIDAttributeDecoder" formatter="$Name"/></Attribute>
</Attributes>
