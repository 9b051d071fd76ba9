<!-- Opens a session. A server with no users needs no properties. -->
<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/">
  <soap:Body>
    <op:get_connection xmlns:op="http://omg.org/PLMServices1-0/PLM_connection_factory#get_connection">
      <properties/>
    </op:get_connection>
  </soap:Body>
</soap:Envelope>
