<?php
$config = [
    'password' => ['exampleauth:UserPass', 'alena:alena-password' => ['uid' => ['alena']], 'bob:bob-password' => ['uid' => ['bob']]],
    'stile' => [
        'saml:SP',
        'entityID' => '${URL}/sp',
        'privatekey' => '${NAME}.key',
        'certificate' => '${NAME}.crt',
        'sign.authnrequest' => true,
    ],
];
