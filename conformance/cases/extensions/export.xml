<!-- The operation export. The standard leaves its result and its properties to the server. -->
<cases point="Extensions" section="3.6.3" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="export gives an item with all that is below it">
    <call operation="export">
      <query xsi:type="svc:Item_query"><Id>WHEEL</Id></query>
      <properties/>
    </call>
    <holds>//Item[Id='HUB'] and //Item[Id='SPOKE'] and //Item[Id='6001']</holds>
    <lacks>//Item[Id='BIKE']</lacks>
  </case>

  <case name="export to a depth, with the structure alone">
    <call operation="export">
      <query xsi:type="svc:Item_query"><Id>WHEEL</Id></query>
      <properties>
        <PLM_property><Name>depth</Name><Value>1</Value></PLM_property>
        <PLM_property><Name>detail</Name><Value>structure</Value></PLM_property>
      </properties>
    </call>
    <values of="//Item/Id">HUB, SPOKE, WHEEL</values>
    <lacks>//Document | //Approval</lacks>
  </case>

  <case name="export in a file format gives a file to download">
    <call operation="export">
      <query xsi:type="svc:Item_query"><Id>WHEEL</Id></query>
      <properties><PLM_property><Name>format</Name><Value>part21</Value></PLM_property></properties>
    </call>
    <values of="//File_id">WHEEL_A.stp</values>
    <keep name="file">//Document_file/@uid</keep>
    <call operation="get_download_URL"><file_uid>${file}</file_uid></call>
    <holds>starts-with(/response, 'http')</holds>
  </case>

  <case name="export refuses an unknown property">
    <call operation="export">
      <query xsi:type="svc:Item_query"><Id>WHEEL</Id></query>
      <properties><PLM_property><Name>colour</Name><Value>red</Value></PLM_property></properties>
    </call>
    <fault type="PLM_exception"/>
  </case>
</cases>
