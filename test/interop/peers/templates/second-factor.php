<?php
// Checks a password, and has SimpleSAMLphp's own SP ask Stile for that person's second factor.
require '/usr/share/simplesamlphp/lib/_autoload.php';
header('Content-Type: application/json');

$password = new SimpleSAML\Auth\Simple('password');
$password->requireAuth();

$state = SimpleSAML\Auth\State::loadExceptionState();
if ($state) {
    $error = $state[SimpleSAML\Auth\State::EXCEPTION_DATA];
    exit(json_encode(['error' => get_class($error), 'message' => $error->getMessage()]));
}

$subject = new SAML2\XML\saml\NameID();
$subject->setValue('urn:collab:person:caller.example:' . $password->getAttributes()['uid'][0]);
$stile = new SimpleSAML\Auth\Simple('stile');
$stile->requireAuth([
    'saml:idp' => trim(file_get_contents('${DIR}/trusted/sfo.id')),
    'saml:NameID' => $subject,
    'saml:AuthnContextClassRef' => 'https://caller.example/assurance/sfo-level2',
    'ErrorURL' => SimpleSAML\Utils\HTTP::getSelfURLNoQuery(),
]);
echo json_encode([
    'nameId' => $stile->getAuthData('saml:sp:NameID')->getValue(),
    'authnClass' => $stile->getAuthData('saml:sp:AuthnContext'),
    'attributes' => $stile->getAttributes(),
]);
