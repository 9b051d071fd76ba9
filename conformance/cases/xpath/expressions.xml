<!-- X_path: expressions over the XML form. None depends on the order of objects, which is the server's own. -->
<cases point="XPath" section="3.10" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="an absolute path">
    <query xsi:type="svc:X_path"><Expression>/PLM_container/Application_context</Expression></query>
    <values of="//Application_context/Application_domain">electrical design, mechanical design, process planning</values>
    <values of="//Item/Id"/>
  </case>

  <case name="an expression that selects nothing">
    <query xsi:type="svc:X_path"><Expression>//Item[Id='NONE']</Expression></query>
    <lacks>/PLM_container/*</lacks>
  </case>

  <case name="a text stands for its object">
    <query xsi:type="svc:X_path"><Expression>//Alias_id[. = 'S-4410']/text()</Expression></query>
    <values of="//Alias_id">S-4410</values>
    <values of="//Item/Id">HUB</values>
  </case>

  <case name="an attribute stands for its object">
    <query xsi:type="svc:X_path"><Expression>//Item[Id='HUB']/@uid</Expression></query>
    <values of="//Item/Id">HUB</values>
  </case>

  <case name="an axis upwards">
    <query xsi:type="svc:X_path"><Expression>//Item_instance[Id='spokes']/ancestor::Item</Expression></query>
    <values of="//Item/Id">SPOKE</values>
    <values of="//Item_instance/Id"/>
  </case>

  <case name="an axis sideways">
    <query xsi:type="svc:X_path"><Expression>//Item/Id[following-sibling::Description]</Expression></query>
    <values of="//Item/Id">BIKE, TRAILER</values>
  </case>

  <case name="a union">
    <query xsi:type="svc:X_path"><Expression>//Item[Id='HUB'] | //Document[Document_id='MAN-3']</Expression></query>
    <values of="//Item/Id">HUB</values>
    <values of="//Document/Document_id">MAN-3</values>
  </case>

  <case name="id() follows a list of references">
    <query xsi:type="svc:X_path">
      <Expression>id(//Specific_item_classification[Classification_name='assembly']/Associated_item)</Expression>
    </query>
    <values of="//Item/Id">BIKE, HUB, TRAILER, WHEEL</values>
    <values of="//Classification_name"/>
  </case>

  <case name="a comparison of node-sets">
    <query xsi:type="svc:X_path">
      <Expression>//Document[@uid = //Item[Id='FRAME']//Assigned_document]</Expression>
    </query>
    <values of="//Document/Document_id">DRW-100, MAN-2</values>
  </case>

  <case name="numbers">
    <query xsi:type="svc:X_path">
      <Expression>//Property_value[Value_name='temperature limit' and Value_component * 2 > 200]</Expression>
    </query>
    <holds>count(//Value_component) = 1 and //Value_component = 120</holds>
  </case>

  <case name="count()">
    <query xsi:type="svc:X_path"><Expression>//Item[count(Item_version) = 2]</Expression></query>
    <values of="//Item/Id">BIKE, SPOKE</values>
  </case>

  <case name="string functions">
    <query xsi:type="svc:X_path">
      <Expression>//Item[starts-with(Id, 'M5') and contains(translate(Name, 'F', 'f'), 'fine')]</Expression>
    </query>
    <values of="//Item/Id">M5x0.5x12</values>
  </case>

  <case name="lang()">
    <query xsi:type="svc:X_path"><Expression>//Item[Name[lang('de')]]</Expression></query>
    <values of="//Item/Name">Rillenkugellager</values>
  </case>

  <case name="a uid from an earlier reply">
    <query xsi:type="svc:X_path"><Expression>//Item[Id='HUB']</Expression></query>
    <keep name="hub">//Item/@uid</keep>
    <query xsi:type="svc:X_path"><Expression>id('${hub}')</Expression></query>
    <values of="//Item/Id">HUB</values>
  </case>

  <case name="an expression that is not XPath is a fault">
    <query xsi:type="svc:X_path"><Expression>//Item[Id=</Expression></query>
    <fault/>
  </case>
</cases>
